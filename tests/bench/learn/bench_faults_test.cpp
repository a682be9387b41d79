// Spoils a driver's pins as a bench does. The true values are those that its stream was made with.

#include "command/learn.hpp"

#include <cstring>
#include <map>
#include <random>

#include "core/panel/panel_file.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

using Samples = std::vector<std::uint16_t>;

/// The bits of the eight probes.
enum Probe : unsigned { on_hst, on_hck, on_vst, on_vck, on_enable, on_pulse, on_rgt, on_other, probe_count };

struct ProbedDriver {
    std::string panel;
    std::string mode;
    std::string pins;
    std::string options;
    Words hidden;  ///< "key=value"
    int rate_mhz = 24;

    /// Two fields, which can be looped.
    [[nodiscard]] Samples samples() const {
        std::string sets;
        for (const std::string& value : hidden) sets += " --set " + value;
        const std::string bytes =
            must(fmt::format("paneldrive pattern grey -q -p {} -m {} --pins {} --rate {}M {}{} -o -", panel,
                             mode, pins, rate_mhz, options, sets));
        Samples words(bytes.size() / 2);
        std::memcpy(words.data(), bytes.data(), bytes.size());
        return words;
    }

    /// Learns from a sigrok session, and returns the report.
    [[nodiscard]] std::string learn_from(const Samples& words) const {
        std::string probes;
        int probe = 0;
        for (const std::string& pin : split(pins, ',')) probes += fmt::format("probe{}={}\n", ++probe, pin);
        write_file("version", "2");
        write_file(
            "metadata",
            fmt::format("[device 1]\ncapturefile=logic-1\ntotal probes=8\nsamplerate={} MHz\nunitsize=1\n{}",
                        rate_mhz, probes));
        write_file("logic-1-1", std::string(words.begin(), words.end()));
        must(
            "rm -f my.toml && python3 -c \"import zipfile\nwith zipfile.ZipFile('c.sr', 'w') as z:\n"
            " for n in 'version', 'metadata', 'logic-1-1': z.write(n)\"");
        return learn("c.sr", {.panel = panel, .mode = mode}, "my.toml", {});
    }

    void check_all_found() const {
        const Panel saved = load_panel("my.toml");
        const Panel truth = load_panel(panel, hidden);
        for (const std::string& value : hidden) {
            const std::string key = value.substr(0, value.find('='));
            const auto found = std::ranges::find(saved.found, key, &FoundValue::key);
            CHECK_MESSAGE(
                (found != saved.found.end() && key + "=" + replace_all(found->value, "\"", "") == value),
                value);
        }
        // Nothing else has changed.
        for (const KeyValue& each : truth.assumed_values) {
            const auto found = std::ranges::find(saved.found, each.key, &FoundValue::key);
            if (found != saved.found.end()) CHECK_MESSAGE(found->value == each.value, each.key);
        }
        for (const auto& [interval, window] : truth.windows)
            CHECK(saved.windows.at(interval).min_ns == window.min_ns);
    }
};

const std::string acx_pins = "HST,HCK1,VST,VCK,EN,WIDE,RGT,DWN";

class Bench {
public:
    Bench(unsigned seed, int rate_mhz) : random_(seed), rate_mhz_(rate_mhz) {}

    std::size_t below(std::size_t limit) { return random_() % limit; }

    /// An analyzer whose clock is a little off starts anywhere.
    Samples record(const Samples& loop) {
        Samples words(loop.size() * 21 / 20);
        const std::size_t from = below(loop.size());
        for (std::size_t i = 0; i < words.size(); ++i) words[i] = loop[(from + i + i / 20'011) % loop.size()];
        return words;
    }

    /// Glitches of up to 42 ns.
    void add_crosstalk(Samples& words) {
        for (int glitch = 0; glitch < 40; ++glitch)
            flip(words, below(words.size()), 1 + below(rate_mhz_ / 24), below(probe_count));
    }

    /// Some or all edges of some pins bounce back up to three times. HST and HCK have room for once.
    void add_ringing(Samples& words) {
        const Samples clean = words;
        const std::size_t ringing = below(2) == 0 ? 255 : below(256);
        const std::size_t one_edge_in = 1 + below(3);
        for (std::size_t i = 1; i < clean.size(); ++i) {
            const std::size_t changed = (clean[i] ^ clean[i - 1]) & ringing;
            for (unsigned probe = 0; (changed >> probe) != 0; ++probe) {
                if (((changed >> probe) & 1U) == 0 || below(one_edge_in) != 0) continue;
                const std::size_t width = probe <= on_hck ? 1 : 1 + below(rate_mhz_ / 24);
                for (std::size_t bounce = probe <= on_hck ? 1 : 1 + below(3); bounce > 0; --bounce)
                    flip(words, i + (2 * bounce - 1) * width, width, probe);
            }
        }
    }

    /// Each pin idles at some level, and comes up at its own time. All but VST may run for a while before.
    void add_power_on(Samples& words, const Samples& loop) {
        const std::size_t ms = 1000 * static_cast<std::size_t>(rate_mhz_);
        const auto idle =
            static_cast<std::uint16_t>(std::array<std::size_t, 3>{0, 255, below(256)}.at(below(3)));
        Samples before(ms + below(25 * ms));
        for (std::size_t i = 0; i < before.size(); ++i)
            before[i] = words[(loop.size() - before.size() + i) % loop.size()];
        const bool in_turn = below(2) == 0;
        for (unsigned probe = 0; probe < probe_count; ++probe) {
            const std::size_t up = in_turn && probe != on_vst ? below(before.size()) : before.size();
            const unsigned bit = 1U << probe;
            for (std::size_t i = 0; i < up; ++i)
                before[i] = static_cast<std::uint16_t>((before[i] & ~bit) | (idle & bit));
        }
        words.insert(words.begin(), before.begin(), before.end());
    }

    void add_power_off(Samples& words) {
        words.resize(words.size() + below(words.size() / 2), below(2) == 0 ? 0 : 255);
    }

    static void flip(Samples& words, std::size_t from, std::size_t count, std::size_t probe) {
        for (std::size_t i = from; i < std::min(from + count, words.size()); ++i)
            words[i] ^= static_cast<std::uint16_t>(1U << probe);
    }

private:
    std::mt19937 random_;
    int rate_mhz_;
};

TEST_CASE("learn finds the true values through crosstalk, ringing, power-on and power-off") {
    const Scratch scratch;
    const std::vector<ProbedDriver> drivers{
        {"acx302ak",
         "pal",
         acx_pins,
         "--vertical drop --scan-v up",
         {"scan.right.start_pulse=low", "scan.up.first_edge=falling", "modes.pal.drop_one_line_in=6",
          "scan.precharge_pulse=low"}},
        {"acx306ak",
         "ntsc",
         acx_pins,
         "--scan-h left",
         {"scan.left.first_edge=falling", "scan.down.start_pulse=low"},
         48},
        {"lcx027akb",
         "ntsc",
         "HST,HCK1,VST,VCK,EN,CLR,RGT,BLK",
         "--wide --vertical drop",
         {"wide.bands=fast", "wide.fast_step_ns=500", "wide.drop_one_line_in=5",
          "scan.right.first_edge=falling"}},
        {"lcx026ale",
         "svga",
         "HST,HCK1,VST,VCK,ENB,PCG,RGT,DWN",
         "",
         {"modes.svga.right.first_edge=falling", "modes.svga.down.start_pulse=low"},
         48}};
    constexpr unsigned seeds = SANITIZED ? 1 : 3;
    for (const ProbedDriver& driver : drivers) {
        const Samples loop = driver.samples();
        for (unsigned seed = 1; seed <= seeds; ++seed) {
            Bench bench(seed + 1000 * static_cast<unsigned>(&driver - drivers.data()), driver.rate_mhz);
            Samples words = bench.record(loop);
            const std::size_t faults = 1 + bench.below(15);
            if ((faults & 1U) != 0) bench.add_power_on(words, loop);
            if ((faults & 2U) != 0) bench.add_power_off(words);
            if ((faults & 4U) != 0) bench.add_ringing(words);
            if ((faults & 8U) != 0) bench.add_crosstalk(words);
            std::string report;
            const std::string error = error_of([&] { report = driver.learn_from(words); });
            INFO(driver.panel, ", seed ", seed, ", faults ", faults, ": ", report);
            CHECK(error == "");
            if (error.empty()) driver.check_all_found();
        }
    }
}

TEST_CASE("learn counts what it ignores, and names what it cannot get past") {
    const Scratch scratch;
    const ProbedDriver driver{"acx306ak", "ntsc", acx_pins, "", {"scan.down.start_pulse=low"}};
    Samples words = driver.samples();
    for (std::size_t glitch = 1; glitch <= 8; ++glitch)
        Bench::flip(words, 30'000 * glitch, 1 + glitch % 3, on_vst);
    words.insert(words.begin(), 120'000, 0);
    check_says(driver.learn_from(words), {"8 glitches on VST", "from 5.0", "power-on", "pass `check`"});
    driver.check_all_found();

    ProbedDriver swapped = driver;
    swapped.pins = "HST,VCK,VST,HCK1,EN,WIDE,RGT,DWN";
    check_says(error_of([&] { (void)swapped.learn_from(words); }), {"HCK1 and VCK", "swapped"});
    swapped.pins = "HST,HCK1,RGT,VCK,EN,WIDE,VST,DWN";
    check_says(error_of([&] { (void)swapped.learn_from(words); }), {"VST and RGT", "swapped"});
    std::fill(words.begin() + 360'000, words.end(), 0);
    check_says(error_of([&] { (void)driver.learn_from(words); }),
               {"steadily for only 9.9", "power-off", "two fields"});
}

TEST_CASE("neither a slow bounce of HST nor crosstalk from every edge of HCK turns a first edge") {
    const Scratch scratch;
    const ProbedDriver driver{
        "acx302ak", "ntsc", acx_pins, "", {"scan.right.first_edge=rising", "scan.down.first_edge=falling"}};
    const Samples clean = driver.samples();
    Samples words = clean;
    for (std::size_t i = 1; i < clean.size(); ++i) {
        const unsigned changed = clean[i] ^ clean[i - 1];
        if ((changed & (1U << on_hst)) != 0) Bench::flip(words, i + 1, 2, on_hst);
        if ((changed & (1U << on_hck)) != 0) Bench::flip(words, i, 1, on_vst);
    }
    (void)driver.learn_from(words);
    driver.check_all_found();

    // As many glitches as lines, each two samples long.
    words = clean;
    for (std::size_t i = 0; i < words.size(); i += 1409) Bench::flip(words, i, 2, on_hst);
    (void)driver.learn_from(words);
    driver.check_all_found();
}

TEST_CASE("learn leaves out the time in which the inputs float without power") {
    const Scratch scratch;
    const ProbedDriver driver{"acx302ak", "ntsc", acx_pins, "", {"scan.down.start_pulse=low"}};
    Bench bench(1, driver.rate_mhz);
    Samples words = bench.record(driver.samples());
    Samples floating;
    for (int step = 0; step < 500; ++step)
        floating.insert(floating.end(), 200, static_cast<std::uint16_t>(bench.below(256)));
    words.insert(words.begin(), floating.begin(), floating.end());
    words.insert(words.end(), floating.begin(), floating.end());
    check_says(driver.learn_from(words), {"power-on", "pins pass `check`"});
    driver.check_all_found();
}

TEST_CASE("a burst on VCK is no fast band") {
    const Scratch scratch;
    ProbedDriver driver{"acx302ak", "pal", acx_pins, "--vertical drop", {"modes.pal.drop_one_line_in=7"}};
    Samples words = driver.samples();
    // 40 edges, 250 ns apart, in the middle of a line in each field.
    for (const std::size_t line : {100U, 413U}) {
        for (std::size_t pulse = 0; pulse < 20; ++pulse)
            Bench::flip(words, 1536 * line + 700 + 12 * pulse, 6, on_vck);
    }
    (void)driver.learn_from(words);
    driver.check_all_found();
    CHECK(load_panel("my.toml").is_assumed("wide.bands"));

    // Without WIDE, only the stream shows that bands would lie elsewhere.
    driver.pins = "HST,HCK1,VST,VCK,EN,D5,RGT,DWN";
    check_says(driver.learn_from(words),
               {"seemed to be fast", "quick VCK edges after VST is 0 in the capture"});
    const Panel saved = load_panel("my.toml");
    CHECK((saved.wide->bands == Bands::scanned && saved.is_assumed("wide.bands") &&
           saved.is_assumed("wide.fast_step_ns")));
}

}  // namespace
}  // namespace paneldrive::test
