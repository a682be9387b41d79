// Reads a raw stream as a user's script would: from its documented form alone, with none of the library.
#pragma once

#include <map>
#include <span>

#include "support/datasheets.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {

using Sample = std::int64_t;

struct Dot {
    double x = 0;  ///< on the glass
    int row = 0;
    int colour = 0;    ///< 0 to 2; 1 on a monochrome panel
    double volts = 0;  ///< from VVC

    [[nodiscard]] double amplitude() const { return volts < 0 ? -volts : volts; }
};

class RawStream {
public:
    /// Of s16 codes and a u16 logic word.
    explicit RawStream(const std::string& path = "s.raw");

    [[nodiscard]] bool level(const std::string& pin, Sample at) const {
        return ((word(at, analog.size()) >> bit_of(pin)) & 1) != 0;
    }
    [[nodiscard]] double volts(const std::string& pin, Sample at) const;
    /// Of analog channel `index`, or the logic word after them. Samples count round the loop.
    [[nodiscard]] int word(Sample at, std::size_t index) const;
    /// The first sample of each new level. `direction` is 1 for rises, -1 for falls, 0 for both.
    [[nodiscard]] std::vector<Sample> edges(const std::string& pin, int direction = 0) const;
    [[nodiscard]] double ns(Sample count) const { return static_cast<double>(count) * 1e9 / rate_hz; }

    /// What each dot keeps, by the scanning rules: a row for each VCK edge from edge 1, a group for each
    /// HCK1 edge from edge 2.
    [[nodiscard]] std::vector<Dot> dots(int field = 0) const;

    void set_level(const std::string& pin, Sample from, Sample to, bool high);
    void change_volts(const std::string& pin, Sample from, Sample to,
                      const std::function<double(double)>& change);
    /// Writes the samples, and a description with their number.
    void save(const std::string& path) const;

    const Raster* raster = nullptr;
    double rate_hz = 0;
    Sample samples = 0;
    int fields = 0;
    std::vector<std::string> analog;
    std::vector<std::string> logic;
    std::string bytes;

private:
    [[nodiscard]] int bit_of(const std::string& pin) const;
    void set_word(Sample at, std::size_t index, int value);

    std::string description_;
    std::map<std::string, std::array<double, 3>> scale_;  ///< channel, volts per code, volts at zero
    mutable std::map<std::string, std::vector<Sample>> scan_edges_;
};

/// The first of `edges` after `at`, round a loop of `period`.
Sample next_after(const std::vector<Sample>& edges, Sample at, Sample period);

/// Writes "linear.csv", a V-T table that is a straight line, so that light_of() can undo it.
void use_linear_vt(StreamOptions& options, const Sheet& sheet);
double light_of(const Dot& dot, const Sheet& sheet);
/// The dot of a colour that is nearest to parts of the width and the height.
Dot dot_near(const std::vector<Dot>& dots, const Raster& raster, double across, double down, int colour = 1);

}  // namespace paneldrive::test
