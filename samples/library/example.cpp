#include <paneldrive/paneldrive.hpp>

int main() {
    paneldrive::StreamOptions options;
    options.panel = "acx302ak";
    options.output = "bars.raw";
    options.rate_hz = 50'000'000;
    paneldrive::pattern("bars", options);
    return paneldrive::check("bars.raw").ok() ? 0 : 1;
}
