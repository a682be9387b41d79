// Blind trials of `bringup --guided`: a panel with hidden values, and an answerer that only sees its glass.
// PANELDRIVE_TRIALS=N runs N random trials in place of the usual few.

#include <cstdlib>
#include <random>

#include "bench/bringup/card_reader.hpp"
#include "command/bringup.hpp"
#include "core/panel/panel_file.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

struct BlindTrial {
    std::string panel;
    std::string mode;
    std::map<std::string, std::string> hidden;
    Bezel bezel{};
    std::string scan_h = "right";
    std::string scan_v = "down";
    std::optional<std::int64_t> rate_hz{};
    bool phases_are_learnt = false;
};

/// Plays the stream that the dialogue names on the hidden panel, and types what it sees.
class BlindAnswerer {
public:
    explicit BlindAnswerer(Bezel bezel) : bezel_(bezel) {}

    Dialogue dialogue() {
        return {[this](std::string_view text) { transcript += text; },
                [this](const StopCheck&) -> std::optional<std::string> {
                    if (++answers_ > 30) return std::nullopt;
                    const std::string line = answer();
                    transcript += line + "\n";
                    return line;
                }};
    }

    std::string transcript;
    int looks_at_a_picture = 0;

private:
    std::string answer() {
        const std::size_t start = transcript.rfind("\nPlay ") + 6;
        const std::string question = transcript.substr(start);
        const CardReader card(question.substr(0, question.find(' ')), "./true.toml", bezel_);
        if (card.letters().empty()) return "none";
        ++looks_at_a_picture;
        if (has(question, "the word PICTURE")) return card.letters() == "PICTURE" ? "yes" : "no";
        if (has(question, "brightest")) return card.lit_band();
        if (has(question, "magnifier")) return card.unbroken_patches();
        const auto [left, right, top, bottom] = card.rulers();
        if (has(question, "yes or no"))
            return left >= 0 && left == right && top == bottom && card.has_straight_lines() ? "yes" : "no";
        return replace_all(fmt::format("{} {} {} {}", left, right, top, bottom), "-1", "x");
    }

    Bezel bezel_;
    int answers_ = 0;
};

std::string start_table_of(const BlindTrial& trial, const std::string& direction) {
    return (trial.panel == "lcx026ale" ? "modes." + trial.mode : "scan") + "." + direction;
}

std::string value_in_panel(const Panel& panel, const std::string& key) {
    const auto entry = std::ranges::find(panel.assumed_values, key, &KeyValue::key);
    REQUIRE_MESSAGE(entry != panel.assumed_values.end(), key);
    return replace_all(entry->value, "\"", "");
}

/// The light of every dot, by its row and its centre, when a panel shows a stream that was made with `file`.
std::vector<std::tuple<std::size_t, double, float>> zone_plate_on_true_panel(const BlindTrial& trial,
                                                                             const std::string& file) {
    StreamOptions options = options_for(file, trial.mode);
    options.scan_h = trial.scan_h;
    options.scan_v = trial.scan_v;
    options.rate_hz = trial.rate_hz;
    pattern("zoneplate", options);
    OpenedStream opened("s.raw", {.panel = "./true.toml"}, {});
    Glass glass(opened.setting().inputs, {});
    for (PinBlock block; opened.read(block);) glass.feed(block);
    const std::size_t pins = glass.inputs().panel->video_pins.size();
    const std::size_t groups = glass.inputs().mode->groups;
    std::vector<std::tuple<std::size_t, double, float>> dots;
    for (std::size_t i = 0; i < glass.dots().size(); ++i) {
        const std::size_t row = i / pins / groups;
        dots.emplace_back(row,
                          glass.dot_x(static_cast<int>(row), static_cast<int>(i / pins % groups), i % pins),
                          std::abs(glass.dots()[i]));
    }
    return dots;
}

/// Returns the panel as it was saved.
Panel win_blind_trial(const BlindTrial& trial) {
    const Scratch scratch;
    const std::string head = fmt::format("format_version = 1\nextends = \"{}\"\n", trial.panel);
    std::string text = head;
    for (const auto& [key, value] : trial.hidden) text += fmt::format("{} = {}\n", key, value);
    write_file("true.toml", text);
    const Panel truth = load_panel("./true.toml");
    if (trial.phases_are_learnt) {
        std::string learnt = head;
        for (const std::string& direction : {trial.scan_h, trial.scan_v}) {
            const std::string key = start_table_of(trial, direction) + ".first_edge";
            learnt +=
                fmt::format("{0} = {1}\nfound.\"{0}\" = \"a capture\"\n", key, value_in_panel(truth, key));
        }
        write_file("my.toml", learnt);
    }

    BlindAnswerer answerer(trial.bezel);
    const GuidedOptions options{.stream = {.panel = trial.panel,
                                           .mode = trial.mode,
                                           .rate_hz = trial.rate_hz,
                                           .scan_h = trial.scan_h,
                                           .scan_v = trial.scan_v},
                                .save = "my.toml"};
    const std::string error = error_of([&] { run_guided(options, answerer.dialogue(), {}); });
    INFO(text, trial.mode, ", bezel ", trial.bezel.dots, " by ", trial.bezel.rows, "\n", answerer.transcript);
    CHECK(error == "");
    CHECK(answerer.looks_at_a_picture <= 6);
    Panel saved = load_panel("./my.toml");
    CHECK(saved.found.size() >= 2);
    for (const FoundValue& found : saved.found)
        CHECK_MESSAGE(replace_all(found.value, "\"", "") == value_in_panel(truth, found.key), found.key);
    const bool is_in_place =
        zone_plate_on_true_panel(trial, "./my.toml") == zone_plate_on_true_panel(trial, "./true.toml");
    CHECK(is_in_place);
    if (secure_getenv("PANELDRIVE_TRIALS") != nullptr)
        fmt::print(stderr, "{} {}: {} looks\n", trial.panel, trial.mode, answerer.looks_at_a_picture);
    return saved;
}

/// Three to five values differ from the built-in panel's. The panels take turns.
BlindTrial random_blind_trial(unsigned seed) {
    std::mt19937 random(seed);
    const auto one_of = [&](const Words& words) { return words[random() % words.size()]; };
    BlindTrial trial{Words{"acx302ak", "acx306ak", "lcx027akb", "lcx026ale"}[seed % 4]};
    const Panel builtin = load_panel(trial.panel);
    trial.mode = one_of(names_of(builtin.modes));
    trial.bezel = {static_cast<int>(random() % 3 * 3), static_cast<int>(random() % 4)};
    trial.phases_are_learnt = random() % 4 == 0;
    std::vector<std::pair<std::string, Words>> choices{
        {"scan.row_lead", {"0", "2", "3", "4", "5"}},
        {"scan.group_lead", {"0", "1", "3", "4", "5", "6"}},
        {"scan.video_delay_ns", {"-170", "-120", "-80", "-60", "60", "80", "120", "170"}},
        {"scan.precharge_pulse", {"low"}},
        {"psig.polarity", {"opposite"}},
        {"geometry.shifted_rows", {"even"}},
        {"geometry.dot_order", {"GRB", "GRB", "RGB", "BGR", "RBG", "GBR"}}};
    for (const char* direction : {"right", "down"}) {
        const std::string table = start_table_of(trial, direction);
        const bool rises = value_in_panel(builtin, table + ".first_edge") == "rising";
        choices.push_back({table + ".start_pulse", {"low"}});
        choices.push_back({table + ".first_edge", {rises ? "falling" : "rising"}});
    }
    for (const std::size_t count = 3 + random() % 3; trial.hidden.size() < count;) {
        const auto& [key, values] = choices[random() % choices.size()];
        if (builtin.is_assumed(key)) trial.hidden[key] = one_of(values);
    }
    return trial;
}

TEST_CASE("blind trials with random values are won in six looks") {
    const char* const asked = secure_getenv("PANELDRIVE_TRIALS");
    const int trials = asked != nullptr ? std::stoi(asked) : 4;
    for (int seed = 0; seed < trials; ++seed) {
        CAPTURE(seed);
        win_blind_trial(random_blind_trial(seed));
    }
}

TEST_CASE("values that cancel stay assumed, until the clock phase is known") {
    BlindTrial trial{
        "acx306ak",
        "ntsc",
        {{"scan.down.first_edge", "falling"}, {"scan.row_lead", "2"}, {"scan.video_delay_ns", "333"}}};
    const Panel unaided = win_blind_trial(trial);
    for (const char* key :
         {"scan.down.first_edge", "scan.row_lead", "scan.group_lead", "scan.video_delay_ns"})
        CHECK_MESSAGE(unaided.is_assumed(key), key);
    for (const char* key :
         {"scan.down.start_pulse", "scan.precharge_pulse", "geometry.dot_order", "geometry.shifted_rows"})
        CHECK_MESSAGE(!unaided.is_assumed(key), key);
    trial.phases_are_learnt = true;
    CHECK(!win_blind_trial(trial).is_assumed("scan.row_lead"));
}

TEST_CASE("the cards are read the same in left and up scan, and with finer steps of delay") {
    win_blind_trial({.panel = "acx306ak",
                     .mode = "ntsc",
                     .hidden = {{"scan.row_lead", "4"},
                                {"scan.group_lead", "1"},
                                {"scan.video_delay_ns", "100"},
                                {"geometry.dot_order", "GRB"}},
                     .bezel = {4, 2},
                     .scan_h = "left",
                     .scan_v = "up",
                     .rate_hz = 12'000'000});
}

TEST_CASE("an offset beyond the rulers, or before the shortest lead, takes one more look") {
    // On this panel, a start pulse may begin after edge 0, so the wrong phase of VCK starts a row early.
    const Panel saved = win_blind_trial(
        {"lcx027akb",
         "ntsc",
         {{"scan.group_lead", "15"}, {"scan.row_lead", "0"}, {"scan.down.first_edge", "falling"}}});
    CHECK(saved.group_lead == 15);
    CHECK(saved.is_assumed("scan.down.first_edge"));
}

}  // namespace
}  // namespace paneldrive::test
