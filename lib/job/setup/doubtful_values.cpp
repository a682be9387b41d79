#include "job/setup/doubtful_values.hpp"

#include <fmt/format.h>

namespace paneldrive {
namespace {

/// The key of a polarity that was found for one of these directions and is not `high`, or "".
std::string found_opposite(const Panel& panel, const std::array<Direction, 2>& directions, bool high) {
    for (const Mode& mode : panel.modes) {
        for (const Direction direction : directions) {
            const std::optional<StartRule>& rule = mode.start_rules.at(index_of(direction));
            if (!rule || rule->pulse_high == high) continue;
            std::string key = rule->key + ".start_pulse";
            if (std::ranges::any_of(panel.found,
                                    [&](const FoundValue& each) { return is_within(key, each.key); }))
                return key;
        }
    }
    return "";
}

}  // namespace

void warn_of_rehearsed_values(const Panel& panel, const Caller& caller) {
    Words keys;
    for (const FoundValue& value : panel.found) {
        if (is_rehearsed(value)) keys.push_back(value.key);
    }
    if (keys.empty()) return;
    caller.warning(
        fmt::format("only a rehearsal has found {} in {}; for a real panel, run the cards without --simulate",
                    join(keys), panel.file.name));
}

void warn_of_opposite_polarities(const Job& job, const Mode& mode, const Caller& caller) {
    using enum Direction;
    if (!job.risk.empty()) return;  // such a stream tries the opposite on purpose, and says so
    const Caller once = saying_once(caller);
    const auto check = [&](Role pin, Direction direction, const std::array<Direction, 2>& both) {
        const StartRule& rule = mode.start_rule(direction);
        const std::string key = rule.key + ".start_pulse";
        const std::string rival = found_opposite(job.panel, both, rule.pulse_high);
        if (rival.empty() || !job.panel.is_assumed(key)) return;
        once.warning(fmt::format(
            "{0} is only assumed to be active {1} in {2} with {3} scan, but {4} was found to be {5}, and a "
            "wrong polarity can harm the panel. Give the -m, --scan-h and --scan-v with which that was "
            "found, or find {6} with `learn` or `bringup --guided`, or try --set {6}={5}",
            job.panel.pin(pin), level_word(rule.pulse_high), mode.name, direction_spelling.name(direction),
            rival, level_word(!rule.pulse_high), key));
    };
    for (const DrivenPanel& driven : job.driven_panels) {
        check(Role::hst, driven.drive.scan.horizontal, {right, left});
        check(Role::vst, driven.drive.scan.vertical, {down, up});
    }
}

}  // namespace paneldrive
