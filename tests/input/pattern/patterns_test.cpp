#include <cmath>
#include <set>

#include "support/raw_stream.hpp"

namespace paneldrive::test {
namespace {

std::vector<Dot> pattern_dots(const char* name, const char* panel, const char* mode = "") {
    pattern(name, options_for(panel, mode));
    return RawStream().dots();
}

/// In millivolts, of the dots inside the area; of one colour, or of all for -1.
std::set<long> amplitudes(const std::vector<Dot>& dots, int colour = -1) {
    std::set<long> found;
    for (const Dot& dot : dots) {
        if (colour < 0 || dot.colour == colour) found.insert(std::lround(1000 * dot.amplitude()));
    }
    return found;
}

TEST_CASE("bars and the checker are exact on every dot") {
    const Scratch scratch;
    CHECK(std::ranges::all_of(pattern_dots("bars", "acx302ak"), [](const Dot& dot) {
        const std::array bars{"RGB", "RG", "GB", "G", "RB", "R", "B", ""};
        const bool lit = has(bars.at(std::clamp(static_cast<int>(dot.x / 110), 0, 7)),
                             std::string_view("RGB").substr(dot.colour, 1));
        return std::abs(dot.amplitude() - (lit ? 0.5 : 4)) < 0.001;
    }));
    CHECK(std::ranges::all_of(pattern_dots("checker", "lcx026ale", "pal"), [](const Dot& dot) {
        const bool lit = dot.x > 0 && dot.x < 762 && (static_cast<int>(dot.x) + dot.row) % 2 == 0;
        return std::abs(dot.amplitude() - (lit ? 0.5 : 4.5)) < 0.001;
    }));
}

TEST_CASE("lines are one pixel wide, and the border is on the outermost dots") {
    const Scratch scratch;
    const auto lit_on_row = [](const std::vector<Dot>& dots, int row) {
        return std::ranges::count_if(dots, [=](const Dot& dot) {
            return dot.row == row && dot.x > 0 && dot.x < 804 && dot.amplitude() < 1;
        });
    };
    const std::vector<Dot> hatch = pattern_dots("crosshatch", "lcx026ale", "svga");
    CHECK(lit_on_row(hatch, 10) == 17);
    CHECK(lit_on_row(hatch, 603) == 804);
    CHECK(lit_on_row(pattern_dots("crosshatch", "lcx027akb"), 10) == 17 * 3);
    const std::vector<Dot> card = pattern_dots("alignment", "lcx026ale", "svga");
    CHECK(lit_on_row(card, 0) == 804);
    CHECK(lit_on_row(card, 602) == 2);
    CHECK(lit_on_row(card, 1) > 50);  // the mark in the top left corner
}

TEST_CASE("the datasheets' measurements have their stated amplitudes") {
    const Scratch scratch;
    using Millivolts = std::set<long>;
    CHECK(amplitudes(pattern_dots("contrast-white", "lcx027akb")) == Millivolts{500});
    CHECK(amplitudes(pattern_dots("contrast-black", "lcx026ale")) == Millivolts{4500});
    CHECK(amplitudes(pattern_dots("chroma-red", "acx306ak"), 0) == Millivolts{500});
    CHECK(amplitudes(pattern_dots("chroma-red", "acx306ak"), 2) == Millivolts{4000});
    CHECK(amplitudes(pattern_dots("chroma-white", "acx302ak")) == Millivolts{0});
    CHECK(amplitudes(pattern_dots("flicker", "lcx027akb")) == Millivolts{2100});
    CHECK(amplitudes(pattern_dots("monoscope", "acx302ak")) == Millivolts{2000, 4000});
    CHECK(amplitudes(pattern_dots("crosstalk", "lcx026ale")) == Millivolts{1000, 4500});
    CHECK(amplitudes(pattern_dots("steps", "acx306ak"), 1).size() == 11);
    check_says(error_of([] { pattern_dots("chroma-white", "lcx027akb"); }), {"no chroma-white"});
}

TEST_CASE("grey takes any amplitude inside the panel's range, and no other") {
    const Scratch scratch;
    StreamOptions options = options_for("lcx027akb");
    options.amplitude_volts = 1.234;
    pattern("grey", options);
    CHECK(amplitudes(RawStream().dots()) == std::set<long>{1234});
    for (const double volts : {0.4, 4.21, std::nan("")}) {
        options.amplitude_volts = volts;
        check_says(error_of([&] { pattern("grey", options); }), {"0.5 to 4.2 V"});
    }
}

TEST_CASE("sequences step on pairs of fields, and share the length that is asked for") {
    const Scratch scratch;
    const auto levels = [](const char* name, int fields) {
        StreamOptions options = options_for("acx306ak");
        options.fields = fields;
        pattern(name, options);
        const RawStream stream;
        std::vector<long> first_levels(stream.fields);
        for (int field = 0; field < stream.fields; ++field)
            first_levels[field] = *amplitudes(stream.dots(field)).begin();
        return first_levels;
    };
    CHECK(levels("response", 8) == std::vector<long>{500, 500, 500, 500, 4000, 4000, 4000, 4000});
    CHECK(levels("retention", 4) == std::vector<long>{2000, 2000, 3500, 3500});
    const std::vector<long> sweep = levels("vt-sweep", 72);
    for (int field = 0; field < 72; ++field) CHECK(sweep.at(field) == 500 + field / 2 * 100);
    pattern("moving-bar", options_for("acx306ak"));
    const RawStream bar;
    const auto bar_x = [&](int field) { return std::ranges::min(bar.dots(field), {}, &Dot::amplitude).x; };
    CHECK((bar_x(0) < bar_x(2) && bar_x(2) == bar_x(3) && bar_x(3) < bar_x(15)));
}

}  // namespace
}  // namespace paneldrive::test
