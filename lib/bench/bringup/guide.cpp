#include "bench/bringup/guide.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "bench/bringup/position.hpp"
#include "bench/bringup/trial_values.hpp"
#include "core/base/error.hpp"

namespace paneldrive {
namespace {

using Certainty = Offset::Certainty;

/// How the evidence of every value from these cards begins.
const std::string by_cards = "bringup --guided: ";

/// A value that a card gives. Its place in `card_readings` is its bit in GuideProgress::unconfirmed.
struct CardReading {
    std::string key;
    std::vector<GuideStep> cards;
    std::string evidence;
};
const std::vector<CardReading> card_readings{
    {row_lead_key, {GuideStep::rulers}, "read from the rulers"},
    {group_lead_key, {GuideStep::rulers}, "read from the rulers"},
    {video_delay_key,
     {GuideStep::rulers, GuideStep::delay},
     "read from the rulers and the bands, to the nearest band"},
    {shifted_rows_key, {GuideStep::patches}, "the patch with an unbroken line"},
    {dot_order_key, {GuideStep::patches}, "the patch whose colours are closest"}};

unsigned bit_of_reading(const std::string& key) {
    return 1U << (std::ranges::find(card_readings, key, &CardReading::key) - card_readings.begin());
}

std::vector<Polarity> assumed_polarities(const Job& job) {
    std::vector<Polarity> polarities = polarities_of(job);
    std::erase_if(polarities, [&](const Polarity& pulse) { return !job.panel.is_assumed(pulse.key); });
    return polarities;
}

/// Every way to invert some of `count` pulses, as a bit for each: fewer first, and then the less risky ones.
std::vector<unsigned> inversions_of(std::size_t count) {
    std::vector<unsigned> inversions((1U << count) - 1);
    std::iota(inversions.begin(), inversions.end(), 1);
    std::ranges::stable_sort(inversions, {}, [](unsigned bits) { return std::popcount(bits); });
    return inversions;
}

std::string confirming_question(const Panel& panel) {
    return std::string(
               "This card has the saved values. Is all of this true?\n"
               "- It shows bright white numbers, and is not black or dim.\n"
               "- The first T with a bar is the same at the left and the right.\n"
               "- The first T with a bar is the same at the top and the bottom.\n") +
           (panel.colour ? "- Below each Y is a thin fork that is wider at the top, as the Y is. None is "
                           "upside down.\n- R is red, G is green and B is blue."
                         : "- Each line in the middle is single.");
}

class Guide {
public:
    Guide(Job job, GuideProgress progress, Bench& bench)
        : job_(std::move(job)), progress_(progress), bench_(&bench) {}

    Panel run(std::optional<GuideStep> redone) {
        if (progress_.answers == 0) progress_.first_group_lead = job_.panel.group_lead;
        if (redone) go_back_to(*redone);
        while (progress_.step != GuideStep::done) {
            switch (progress_.step) {
                case GuideStep::rulers: read_rulers(); break;
                case GuideStep::polarities: try_polarities(); break;
                case GuideStep::delay: read_delay(); break;
                case GuideStep::patches: read_patches(); break;
                default: confirm();
            }
        }
        return job_.panel;
    }

private:
    void ask(const Card& card, const Question& question) { bench_->ask(++progress_.answers, card, question); }

    bool ask_yes_or_no(const Card& card, const std::string& text) {
        std::optional<bool> yes;
        ask(card, {text, "yes or no", [&](const Answer& answer) {
                       yes = answer.yes_or_no();
                       return yes ? "" : "Type yes or no.";
                   }});
        return yes.value_or(false);
    }

    void skip_to(GuideStep step) { progress_.step = step; }

    void save_and_go_to(GuideStep step) {
        progress_.step = step;
        job_.panel = bench_->save(job_.panel, unsaved_, progress_);
        unsaved_.clear();
    }

    [[nodiscard]] bool is_open(const std::string& key) const { return job_.panel.is_assumed(key); }
    void assume(const std::string& key, const std::string& value) {
        unsaved_.push_back({key, value, Assumed{}});
    }

    [[nodiscard]] const FoundValue* found_by_cards(const std::string& key) const {
        const auto found = std::ranges::find(job_.panel.found, key, &FoundValue::key);
        return found != job_.panel.found.end() && found->how.starts_with(by_cards) ? &*found : nullptr;
    }

    /// Assumes the value again, if the cards have found it.
    void take_back(const std::string& key) {
        if (const FoundValue* found = found_by_cards(key)) assume(key, found->value);
    }

    void forget_readings(GuideStep card) {
        for (const CardReading& reading : card_readings) {
            if (std::ranges::count(reading.cards, card) == 0) continue;
            progress_.unconfirmed &= ~bit_of_reading(reading.key);
            take_back(reading.key);
        }
    }

    void go_back_to(GuideStep card) {
        forget_readings(card);
        if (card <= GuideStep::polarities) {
            for (const Polarity& pulse : polarities_of(job_)) take_back(pulse.key);
            progress_.combinations_tried = 0;
        }
        // Other polarities are RISKY, so they only ever follow rulers that show no picture.
        redone_ = card == GuideStep::polarities ? GuideStep::rulers : card;
        // A new run leaves out the earlier cards, unless a phase has been learnt since the rulers were read.
        const bool skips_ahead =
            progress_.answers == 0 && (!is_open(row_lead_key) || is_open(vck_edge_key(job_)));
        save_and_go_to(skips_ahead ? redone_ : std::min(redone_, progress_.step));
    }

    /// Whether the present card is shown for this value's sake.
    [[nodiscard]] bool asks_for(const std::string& key) const {
        return is_open(key) || progress_.step == redone_;
    }

    void read_rulers() {
        const Words keys{row_lead_key, group_lead_key, video_delay_key, hck_edge_key(job_),
                         vck_edge_key(job_)};
        if (assumed_polarities(job_).empty() &&
            std::ranges::none_of(keys, [&](const auto& key) { return asks_for(key); }))
            return skip_to(GuideStep::delay);
        const auto offsets = ask_for_offsets();
        if (!offsets) return save_and_go_to(GuideStep::polarities);

        const auto [columns, rows] = *offsets;
        progress_.columns_are_exact = columns.certainty == Certainty::exact;
        progress_.rows_are_exact = rows.certainty == Certainty::exact;
        const bool moved_across = move_columns(columns.steps);
        const bool moved_down = move_rows(rows.steps);
        const bool looks_again = (moved_across && columns.certainty == Certainty::off_scale) ||
                                 (moved_down && rows.certainty == Certainty::off_scale);
        if (looks_again) bench_->say("The picture was far off, so the rulers come once more.");
        save_and_go_to(looks_again ? GuideStep::rulers : GuideStep::delay);
    }

    /// Of the columns and of the rows; nothing if there is no picture.
    std::optional<std::pair<Offset, Offset>> ask_for_offsets() {
        const OverscannedJob card = overscanned(job_);
        const Scan scan = drive_of(job_).scan;
        std::optional<std::pair<Offset, Offset>> offsets;
        std::optional<std::array<int, 4>> doubted;
        const auto take = [&](const Answer& answer) -> std::string {
            offsets.reset();
            if (answer.says_no_picture()) return "";
            const auto readings = answer.ruler_readings(ruler_marks);
            if (!readings) {
                return fmt::format(
                    "Type four numbers from 0 to {}, with x for a ruler that has no bar at all. Type none if "
                    "there is no picture.",
                    ruler_marks - 1);
            }
            const auto [left, right, top, bottom] = *readings;
            offsets = {offset_of(scan.left() ? right : left, scan.left() ? left : right, card.groups),
                       offset_of(scan.up() ? bottom : top, scan.up() ? top : bottom, card.rows)};
            const auto rulers_that_are = [&](Certainty certainty) {
                return offsets->first.certainty == certainty    ? "LEFT and RIGHT"
                       : offsets->second.certainty == certainty ? "TOP and BOTTOM"
                                                                : std::string();
            };
            if (const std::string rulers = rulers_that_are(Certainty::impossible); !rulers.empty())
                return fmt::format(
                    "{} cannot both be that low. Look again: a T without its bar does not count.", rulers);
            if (const std::string rulers = rulers_that_are(Certainty::uneven);
                !rulers.empty() && doubted != readings) {
                doubted = readings;
                return fmt::format(
                    "{} fit only a bezel that hides more at one edge. Look again, and type all four numbers; "
                    "the same ones if you are sure.",
                    rulers);
            }
            return "";
        };
        ask(ruler_card(card.job),
            {"Each edge has a ruler of Ts, counted from 0, with their white bars towards the edge. Only the "
             "even ones show their number. Where the edge has cut a bar off, only a dim stem is left. On "
             "each ruler, which is the first T that still has its bar, or a sliver of it? If no number "
             "shows, there is no picture: type none at once. A white screen is no picture, even with a dark "
             "strip.",
             "LEFT RIGHT TOP BOTTOM", take});
        return offsets;
    }

    /// Adds a value that has changed or is still open, as assumed. The last card will make it found if it is
    /// exact, and nothing that could cancel it is open.
    void add_reading(const KeyValue& value, const Words& rivals, bool is_exact) {
        const std::string old_value = picture_value(job_, value.key);
        if (!is_open(value.key) && value.value == old_value) return;
        if (!is_open(value.key)) {
            bench_->say(fmt::format(
                "{} was settled as {}, but this answer gives {}. That is saved, as an assumption.", value.key,
                old_value, value.value));
        }
        progress_.unconfirmed &= ~bit_of_reading(value.key);
        if (is_exact && is_open(value.key) &&
            std::ranges::none_of(rivals, [&](const auto& key) { return is_open(key); }))
            progress_.unconfirmed |= bit_of_reading(value.key);
        assume(value.key, value.value);
    }

    /// The other phase stays an assumption: only a capture shows the edges themselves.
    void take_other_phase(const std::string& key) {
        const std::string other = edge_word(picture_value(job_, key) != edge_word(true));
        assume(key, other);
        bench_->say(fmt::format("No lead explains that offset, so {} becomes {}.", key, other));
    }

    /// These two return whether they have changed a value.
    bool move_rows(int steps) {
        const int old_lead = job_.panel.row_lead;
        const int lead = std::clamp(old_lead + steps, 0, longest_lead);
        const bool blames_phase = is_open(vck_edge_key(job_)) &&
                                  (is_open(row_lead_key) ? lead != old_lead + steps : std::abs(steps) == 1);
        if (blames_phase) take_other_phase(vck_edge_key(job_));
        if (blames_phase && !is_open(row_lead_key)) return true;
        const KeyValue value{row_lead_key, std::to_string(lead)};
        if (!has_plan(with_values(job_, {value})))
            fail("a field has no time for a row lead of {}; read the rulers again", lead);
        add_reading(value, {vck_edge_key(job_)}, progress_.rows_are_exact);
        return blames_phase || lead != old_lead;
    }

    bool move_columns(int steps) {
        if (is_open(hck_edge_key(job_)) && !is_open(group_lead_key) && !is_open(video_delay_key) &&
            std::abs(steps) == 1) {
            take_other_phase(hck_edge_key(job_));
        } else {
            move_video(steps * plan_of(job_).line.half_period, false);
        }
        return steps != 0;
    }

    void move_video(std::int64_t samples, bool delay_is_read) {
        const auto moved = later_video(job_, samples, progress_.first_group_lead);
        if (!moved) fail("a line has no time to send the video that much later; read the rulers again");
        const std::string edge = hck_edge_key(job_);
        add_reading(moved->at(0), {edge, video_delay_key}, progress_.columns_are_exact);
        add_reading(moved->at(1), {edge, group_lead_key}, progress_.columns_are_exact && delay_is_read);
    }

    void read_delay() {
        if (!asks_for(video_delay_key)) return skip_to(GuideStep::patches);
        const std::vector<std::int64_t> delays = strobe_delays_samples(plan_of(job_).line);
        const std::string range =
            (delays.size() == 2 ? "A or " : "a letter from A to ") + letter_of(delays.size() - 1);
        std::optional<std::size_t> band;
        const auto take = [&](const Answer& answer) {
            band = answer.label('a', delays.size());
            return band.has_value() != answer.cannot_tell() ? ""
                                                            : "Type " + range + ", or ? if you cannot tell.";
        };
        ask(delay_card(job_),
            {"Below the word DELAY is a white bar with a letter beside it. Which letter? If you see several "
             "bars, take the brightest, or either of two that are alike.",
             range, take});
        progress_.delay_is_read = band.has_value();
        if (band) move_video(delays[*band], true);
        save_and_go_to(GuideStep::patches);
    }

    void read_patches() {
        const bool asks_rows =
            job_.panel.colour && asks_for(shifted_rows_key) && job_.panel.row_shift_dots > 0;
        const bool asks_order = job_.panel.colour && asks_for(dot_order_key);
        if (!asks_rows && !asks_order) return skip_to(GuideStep::confirm);
        const std::string of_rows = "in which numbered patch is the zigzag one unbroken line";
        const std::string of_order =
            "in which lettered patch are the two colours closest together, so that they look like one line";
        const std::string text = !asks_order  ? of_rows
                                 : !asks_rows ? of_order
                                              : of_rows + ", and " + of_order;
        const std::string prompt = !asks_order  ? "1 or 2"
                                   : !asks_rows ? "a letter"
                                                : "a number and a letter, such as 2 C";
        std::optional<std::size_t> rows;
        std::optional<std::size_t> order;
        const auto take = [&](const Answer& answer) {
            if (asks_rows) rows = answer.label('1', shifted_rows_of_patches.size());
            if (asks_order) order = answer.label('a', dot_orders_of_patches.size());
            const bool is_whole = rows.has_value() == asks_rows && order.has_value() == asks_order;
            return is_whole != answer.cannot_tell() ? ""
                                                    : "Type " + prompt + ", with ? for what you cannot tell.";
        };
        ask(patch_card(job_, asks_rows, asks_order),
            {"Look at the middle of the glass: " + text + "?", prompt, take});
        // A picture that is one row off looks as if the other rows were shifted.
        if (rows)
            add_reading({shifted_rows_key, shifted_rows_of_patches[*rows]}, {}, progress_.rows_are_exact);
        if (order) add_reading({dot_order_key, dot_orders_of_patches[*order]}, {}, true);
        save_and_go_to(GuideStep::confirm);
    }

    void save_as_confirmed() {
        for (const Polarity& pulse : assumed_polarities(job_))
            unsaved_.push_back(
                {pulse.key, level_word(pulse.high), Found{by_cards + "the panel shows a picture"}});
        for (const auto& [key, value] : job_.panel.assumed_values) {
            const auto reading = std::ranges::find(card_readings, key, &CardReading::key);
            if (reading != card_readings.end() && (progress_.unconfirmed & bit_of_reading(key)) != 0)
                unsaved_.push_back({key, value, Found{by_cards + reading->evidence}});
        }
        save_and_go_to(GuideStep::done);
    }

    void confirm() {
        // Only a delay that was read from a strobe is sure to show one.
        const bool is_strobed = progress_.delay_is_read || found_by_cards(video_delay_key) != nullptr;
        const bool is_confirmed =
            ask_yes_or_no(confirming_card(job_, is_strobed), confirming_question(job_.panel));
        if (is_confirmed) return save_as_confirmed();

        // Some answer was wrong, perhaps in an earlier run.
        forget_readings(GuideStep::rulers);
        forget_readings(GuideStep::patches);
        ++progress_.refusals;
        const bool gives_up = progress_.refusals > 1;
        save_and_go_to(gives_up ? GuideStep::done : GuideStep::rulers);
        if (!gives_up)
            return bench_->say("Then nothing that the cards read counts as found, and they come once more.");
        fail(
            "the cards do not explain this picture, so what they read stays assumed. If two rulers stay "
            "one apart, the bezel is uneven or a clock phase is wrong, which `paneldrive learn` finds. "
            "For other symptoms, see first-picture.md of the manual");
    }

    /// A combination that gives a picture is only found once the last card has been confirmed with it.
    void try_polarities() {
        const std::vector<Polarity> polarities = assumed_polarities(job_);
        const std::vector<unsigned> inversions = inversions_of(polarities.size());
        if (progress_.combinations_tried >= std::ssize(inversions)) {
            save_and_go_to(GuideStep::done);
            fail(
                "{}; switch the panel off, and check its supplies and wiring. `paneldrive learn` reads the "
                "polarities from a capture of a driver that works",
                inversions.empty() ? "there is no picture, and no polarity is assumed any more (--redo "
                                     "polarity forgets those that the cards found)"
                                   : "no combination of the assumed polarities gives a picture");
        }
        std::vector<KeyValue> changes;
        Words named;
        Words risks;
        for (std::size_t i = 0; i < polarities.size(); ++i) {
            if ((inversions[progress_.combinations_tried] >> i & 1U) == 0) continue;
            changes.push_back({polarities[i].key, level_word(!polarities[i].high)});
            named.push_back(changes.back().key + " = " + changes.back().value);
            risks.push_back(polarities[i].risk);
        }
        Job trial = with_values(job_, changes);
        trial.risk = join(risks, "; ");
        const bool shows = ask_yes_or_no(
            word_card(trial), fmt::format("Other polarities, {} of {}: {}. Does the word PICTURE show?",
                                          progress_.combinations_tried + 1, inversions.size(), join(named)));
        progress_.combinations_tried = shows ? 0 : progress_.combinations_tried + 1;
        if (!shows) return save_and_go_to(GuideStep::polarities);
        for (const auto& [key, value] : changes) assume(key, value);
        save_and_go_to(GuideStep::rulers);
    }

    Job job_;
    GuideProgress progress_;
    std::vector<NewValue> unsaved_;  ///< what the present answer has given
    GuideStep redone_ = GuideStep::done;
    Bench* bench_;
};

}  // namespace

Panel guide(Job job, GuideProgress progress, std::optional<GuideStep> redone, Bench& bench) {
    return Guide(std::move(job), progress, bench).run(redone);
}

}  // namespace paneldrive
