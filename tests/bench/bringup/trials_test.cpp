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
    /// The first answer to this card is `mistake`. The user quits at the next card, and goes on in another
    /// run.
    std::string mistaken_card{};
    std::string mistake{};
    std::string also_learnt{};  ///< lines of a panel file
};

/// What an honest reader types for the last look of a dialogue, whose stream plays on the hidden panel.
std::string honest_answer(const std::string& transcript, Bezel bezel) {
    const std::string look = transcript.substr(transcript.rfind("\n\nLook "));
    const auto word_after = [&](const std::string& words) {
        const std::size_t start = look.find(words) + words.size();
        return look.substr(start, look.find(' ', start) - start);
    };
    const CardReader card(word_after("\nPlay "), "./true.toml", bezel,
                          has(look, "magnifier of ") ? std::stoi(word_after("magnifier of ")) : 1);
    if (has(look, ": polarity")) return card.letters() == "PICTURE" ? "yes" : "no";
    if (card.letters().empty()) return "none";
    if (has(look, ": delay")) return card.lit_band();
    if (has(look, ": patches")) return card.unbroken_patches();
    const auto [left, right, top, bottom] = card.rulers();
    if (has(look, ": rulers"))
        return replace_all(fmt::format("{} {} {} {}", left, right, top, bottom), "-1", "x");
    const bool is_right = std::min(left, top) >= 0 && left == right && top == bottom &&
                          card.upright_forks() == (has(look, "fork") ? 3 : 0);
    return is_right ? "yes" : "no";
}

class BlindAnswerer {
public:
    explicit BlindAnswerer(BlindTrial trial) : trial_(std::move(trial)) {}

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
        const std::size_t look = transcript.rfind("\n\nLook ");
        if (look > quits_after_) {
            quits_after_ = std::string::npos;
            return "quit";
        }
        if (!trial_.mistake.empty() && has(transcript.substr(look), ": " + trial_.mistaken_card + "\n")) {
            quits_after_ = look;
            return std::exchange(trial_.mistake, "");
        }
        std::string line = honest_answer(transcript, trial_.bezel);
        if (line != "none" && line != "no") ++looks_at_a_picture;
        return line;
    }

    BlindTrial trial_;
    int answers_ = 0;
    std::size_t quits_after_ = std::string::npos;  ///< a place in the transcript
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

std::string head_of_file(const std::string& panel) {
    return fmt::format("format_version = 1\nextends = \"{}\"\n", panel);
}

/// Returns the panel as it was saved.
Panel win_blind_trial(const BlindTrial& trial) {
    const Scratch scratch;
    const std::string head = head_of_file(trial.panel);
    std::string text = head;
    for (const auto& [key, value] : trial.hidden) text += fmt::format("{} = {}\n", key, value);
    write_file("true.toml", text);
    const Panel truth = load_panel("./true.toml");
    if (trial.phases_are_learnt) {
        std::string learnt = head + trial.also_learnt;
        for (const std::string& direction : {trial.scan_h, trial.scan_v}) {
            const std::string key = start_table_of(trial, direction) + ".first_edge";
            learnt +=
                fmt::format("{0} = {1}\nfound.\"{0}\" = \"a capture\"\n", key, value_in_panel(truth, key));
        }
        write_file("my.toml", learnt);
    }

    BlindAnswerer answerer(trial);
    const GuidedOptions options{.stream = {.panel = trial.panel,
                                           .mode = trial.mode,
                                           .rate_hz = trial.rate_hz,
                                           .scan_h = trial.scan_h,
                                           .scan_v = trial.scan_v},
                                .save = "my.toml"};
    const auto run = [&] {
        const std::string error = error_of([&] { run_guided(options, answerer.dialogue(), {}); });
        INFO(text, trial.mode, ", bezel ", trial.bezel.dots, " by ", trial.bezel.rows, "\n",
             answerer.transcript);
        CHECK(error == "");
        Panel saved = load_panel("./my.toml");
        for (const FoundValue& found : saved.found)
            CHECK_MESSAGE(replace_all(found.value, "\"", "") == value_in_panel(truth, found.key), found.key);
        return saved;
    };
    if (!trial.mistake.empty()) run();
    Panel saved = run();
    INFO(text, answerer.transcript);
    if (trial.mistake.empty()) CHECK(answerer.looks_at_a_picture <= 6);
    CHECK(saved.found.size() >= 2);
    const bool is_in_place =
        zone_plate_on_true_panel(trial, "./my.toml") == zone_plate_on_true_panel(trial, "./true.toml");
    CHECK(is_in_place);
    if (secure_getenv("PANELDRIVE_TRIALS") != nullptr)
        fmt::print(stderr, "{} {}: {} looks\n", trial.panel, trial.mode, answerer.looks_at_a_picture);
    return saved;
}

/// Three to five values differ from the built-in panel's. The panels take turns, and in every other
/// round one answer is a guess.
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
    // The one case that the cards cannot settle alone. The last test has it.
    if (trial.panel == "lcx027akb" && trial.hidden.contains("scan.right.first_edge") &&
        trial.hidden.contains("scan.group_lead") && trial.hidden.at("scan.group_lead") == "0")
        trial.phases_are_learnt = true;
    if (seed / 4 % 2 == 1) {
        const auto left = 1 + random() % 7;
        const auto top = random() % 6;
        const std::vector<std::pair<std::string, std::string>> mistakes{
            {"rulers", fmt::format("{} {} {} {}", left, 10 + random() % 4 - left, top, 8 + top % 3 - top)},
            {"delay", one_of({"A", "B"})},
            {"patches", one_of({"1", "2"}) + one_of({"A", "B", "C", "D", "E", "F"})}};
        std::tie(trial.mistaken_card, trial.mistake) = mistakes[random() % (builtin.colour ? 3 : 2)];
    }
    return trial;
}

TEST_CASE("blind trials with random values are won, in six looks if no answer is a guess") {
    const char* const asked = secure_getenv("PANELDRIVE_TRIALS");
    const int trials = asked != nullptr ? std::stoi(asked) : 5;  // each panel, and one guess
    for (int seed = 0; seed < trials; ++seed) {
        CAPTURE(seed);
        win_blind_trial(random_blind_trial(seed));
    }
}

TEST_CASE("with one wrong answer, no wrong value is ever found, and the cards still end with the true ones") {
    // The honest answers are "4 6 2 6", "A", "1 B" and "yes".
    BlindTrial trial{
        .panel = "acx306ak",
        .mode = "ntsc",
        .hidden = {{"scan.row_lead", "2"}, {"scan.video_delay_ns", "-167"}, {"geometry.dot_order", "GRB"}},
        .phases_are_learnt = true,
        .also_learnt = "found.'scan.group_lead' = 'a capture'\n"};
    const std::vector<std::pair<std::string, std::string>> mistakes{
        {"rulers", "4 6 1 7"}, {"rulers", "5 5 2 6"}, {"delay", "B"},
        {"patches", "2 B"},    {"patches", "1 F"},    {"confirm", "no"}};
    for (const auto& mistake : mistakes) {
        std::tie(trial.mistaken_card, trial.mistake) = mistake;
        const Panel saved = win_blind_trial(trial);
        for (const char* key :
             {"scan.row_lead", "scan.video_delay_ns", "geometry.dot_order", "geometry.shifted_rows"})
            CHECK_MESSAGE(!saved.is_assumed(key), key);
    }
    // Without a picture, it takes numbers or a yes to go wrong.
    trial.hidden = {{"scan.precharge_pulse", "low"}};
    for (const auto& mistake : {std::pair{"rulers", "4 6 1 7"}, {"polarity", "yes"}}) {
        std::tie(trial.mistaken_card, trial.mistake) = mistake;
        win_blind_trial(trial);
    }
}

TEST_CASE("through the magnifier that it names, the last card shows each wrong value") {
    for (const std::string panel : {"acx302ak", "acx306ak", "lcx027akb", "lcx026ale"}) {
        if (SANITIZED && panel != "acx306ak") continue;
        const Scratch scratch;
        const std::string head = head_of_file(panel);
        write_file("true.toml", head);
        BlindAnswerer answerer({panel});
        run_guided({.stream = {.panel = panel, .mode = "ntsc"}, .save = "my.toml"}, answerer.dialogue(), {});
        INFO(answerer.transcript);

        // The same card is shown on panels that differ in one value. Each delay is within the time of a
        // group.
        const std::map<std::string, std::string> delay_ns{
            {"acx302ak", "-83"}, {"acx306ak", "-167"}, {"lcx027akb", "-91"}, {"lcx026ale", "-62"}};
        Words faults{"scan.row_lead = 0", "scan.row_lead = 2", "scan.group_lead = 1", "scan.group_lead = 3",
                     "scan.video_delay_ns = " + delay_ns.at(panel)};
        if (panel != "lcx026ale") {
            faults.emplace_back("geometry.shifted_rows = even");
            for (const std::string order : {"GRB", "RGB", "BGR", "RBG", "GBR"})
                faults.push_back("geometry.dot_order = " + order);
        }
        for (const std::string& fault : faults) {
            write_file("true.toml", head + fault + "\n");
            CHECK_MESSAGE(honest_answer(answerer.transcript, {}) != "yes", fault);
        }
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

TEST_CASE("a wrong phase of HCK that spoils only the first group is not confirmed, and takes learn") {
    // The panel's edge 0 comes before HST begins, so a group that is due at that edge is sampled too late.
    const Scratch scratch;
    write_file("true.toml",
               head_of_file("lcx027akb") + "scan.group_lead = 0\nscan.right.first_edge = falling\n");
    BlindAnswerer answerer({"lcx027akb"});
    const std::string error = error_of(
        [&] { run_guided({.stream = {.panel = "lcx027akb"}, .save = "my.toml"}, answerer.dialogue(), {}); });
    INFO(answerer.transcript);
    check_says(error, {"clock phase", "paneldrive learn"});
    CHECK(load_panel("./my.toml").found.empty());
}

}  // namespace
}  // namespace paneldrive::test
