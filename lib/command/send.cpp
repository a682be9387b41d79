#include "command/send.hpp"

#include <filesystem>

#include "core/base/error.hpp"
#include "job/setup/doubtful_values.hpp"
#include "output/dots/dots_packets.hpp"
#include "output/dots/dots_player.hpp"
#include "output/dots/dots_safeguards.hpp"
#include "output/usb/player_link.hpp"

namespace paneldrive {
namespace {

/// Enough for a computer that stalls for a tenth of a second.
constexpr std::size_t usual_queue_bytes = 2U << 20U;
/// Enough for the time in which the next pair of fields is made.
constexpr double live_queue_seconds = 0.016;

/// A RISKY stream may drive the panel for a second, which an earlier bitstream leaves to us. This much of it
/// is sent...
constexpr double risky_seconds = 0.65;
/// ...and what is still queued after this long is dropped, which leaves time for three more pairs of fields.
constexpr std::chrono::milliseconds risky_deadline{850};

/// What a wait for the input does. Both change once the board is playing.
struct InputWait {
    StopCheck stop;
    std::function<void()> on_stall = [] {};
};

DotsInput open_to_send(const SendOptions& options, const InputWait& wait) {
    InputFile file(options.stream, [&wait] { return wait.stop(); });
    file.on_stall([&wait] { wait.on_stall(); });
    if (options.loops != 1 && !file.size_bytes()) {
        fail<UsageError>(
            "--loop cannot read {} again; name a file, or give --loop to the command that makes the stream",
            file.name());
    }
    if (file.peek(1).empty())
        fail("{} is empty; check whether the command that made it has failed", file.name());
    return DotsInput(std::move(file));
}

void require_stream_for_player(const DotsInput& input, const Description& description) {
    constexpr std::string_view remedy =
        "make it again with --rig player -f dots, or --rig ice40 for the earlier analog board";
    if (input.timing().player_clocks == 0) {
        fail("{} was made {}, so its levels and its rate are not the player's; {}", input.name(),
             description.rig.empty() ? "without a rig" : "for the rig " + excerpt(description.rig), remedy);
    }
    try {
        require_playable_timing(description, input.timing());
    } catch (const UsageError& error) {
        fail("{}: {}; {}", input.name(), error.what(), remedy);
    }
}

/// What send needs to know of a stream before it opens USB.
struct StreamFacts {
    Description description;  ///< with any risk that it does not state itself
    DotsTiming timing;        ///< with the safeguards, which the streams of releases 1.1 and 1.2 lack
    double pair_seconds = 0;
    double bytes_per_second = 0;

    [[nodiscard]] std::size_t queue_bytes() const {
        return description.live ? static_cast<std::size_t>(bytes_per_second * live_queue_seconds)
                                : usual_queue_bytes;
    }
};

StreamFacts facts_of(const DotsInput& input) {
    Description description = parse_description(input.description(), input.name());
    require_stream_for_player(input, description);
    std::string& risk = description.risk;
    // The `bringup` of release 1.1 put the risk only into the name.
    if (risk.empty() && std::filesystem::path(input.name()).stem().string().ends_with("-RISKY"))
        risk = "its name says so";
    if (risk.empty() && input.timing().risky) risk = "its timing says so";
    const double pair_seconds =
        static_cast<double>(input.timing().pair_samples()) / static_cast<double>(description.sample_rate_hz);
    return {.description = description,
            .timing = with_safeguards(input.timing(), description),
            .pair_seconds = pair_seconds,
            .bytes_per_second = static_cast<double>(dots_pair_bytes(input.timing())) / pair_seconds};
}

void warn_of_dc(const Description& description, const std::string& name, bool loops, const Caller& caller) {
    if (description.still) return;
    if (description.dc == dc_mode_spelling.name(DcMode::off)) {
        caller.warning(fmt::format(
            "{} is a video that was made with --dc off, so it may leave DC on the panel, which damages it; "
            "make it again {}",
            name, loops ? "with --dc loop" : "without that option"));
    } else if (loops && description.dc_promise != DcPromise::loop) {
        caller.warning(
            fmt::format("{} is not balanced for a loop, so --loop may leave DC on the panel; make it again "
                        "with --dc loop",
                        name));
    }
}

void require_same_analog_board(AnalogBoard board, bool is_for_player_board, const std::string& name,
                               const Caller& caller) {
    if (board == AnalogBoard::unknown) {
        const std::string fault =
            "the board has the bitstream of an earlier release, which cannot tell the analog boards apart, "
            "or protect the panel when a stream breaks off; load this release's bitstream";
        if (is_for_player_board) fail("{}", fault);
        caller.warning(fault);
    } else if (board == AnalogBoard::player && !is_for_player_board) {
        fail(
            "{} is for the analog board of the rig ice40, but the wire BOARD names that of the rig player; "
            "make it again with --rig player",
            name);
    } else if (board == AnalogBoard::ice40 && is_for_player_board) {
        fail(
            "{} is for the analog board of the rig player, but the wire BOARD is not tied to ground; connect "
            "it, or for the earlier analog board, make the stream again with --rig ice40",
            name);
    }
}

void require_right_board(const std::optional<BoardReport>& report, const StreamFacts& facts,
                         const std::string& name, bool unchecked, const Caller& caller) {
    if (report) require_same_analog_board(report->board, facts.timing.complementary, name, caller);
    if (report && !report->strapped_panel.empty())
        return require_stream_for_straps(facts.description, name, report->strapped_panel);
    const std::string doubt =
        report ? fmt::format("the board has no strap that names its panel, so make sure that it is the {}",
                             excerpt(facts.description.panel.name))
               : "the board does not answer, so a wrong panel and damaged rows go unnoticed; load this "
                 "release's bitstream, and check the wires of TXE# and WR#";
    if (facts.timing.complementary && !unchecked)
        fail("{}{}, or give --unchecked", doubt, report ? "; then fit the strap" : "");
    caller.warning(doubt);
}

/// Sends whole pairs of fields, so that a stop or a damaged stream leaves no DC on the panel. The rows of a
/// live stream or of a stalled pipe go out before their pair is whole; if its rest never comes, the rows of
/// the pair before stand in for it.
class PairSender {
public:
    PairSender(const SendOptions& options, const StreamFacts& facts, const Caller& caller, PlayerLink& link,
               PaceWatch& pace)
        : options_(&options), facts_(&facts), caller_(saying_once(caller)), link_(&link), pace_(&pace) {}

    SendSummary send(DotsInput& input, InputWait& wait) {
        wait = {[this] { return must_stop(); }, [this] { on_stalled_input(); }};
        append_dots_packet(opening_, DotsKind::description, input.description(), 0);
        timing_checksum_ =
            append_dots_packet(opening_, DotsKind::timing, dots_timing_payload(facts_->timing), 0);
        try {
            send_passes(input, wait);
        } catch (const UsbError&) {
            throw;
        } catch (const Error&) {
            // Ctrl-C also reaches the command that feeds a pipe, which may then cut the stream.
            if (!wants_to_end()) {
                finish();
                throw;
            }
        }
        finish();
        return {.device = link_->name(),
                .fields = fields_,
                .seconds = sent_seconds(),
                .bytes = pace_->bytes(),
                .bytes_per_second = pace_->mean_bytes_per_second(),
                .late_rows = link_->report() ? std::optional(link_->report()->late_rows) : std::nullopt,
                .stopped = stopped_};
    }

private:
    /// The description and the timing go only once, so the board sees one long stream.
    void send_passes(DotsInput& first, const InputWait& wait) {
        send_pass(first);
        if (fields_ == 0 && !wants_to_end()) fail("{} has no fields; make it again", first.name());
        for (std::int64_t done = 1; done != options_->loops && !must_stop(); ++done) {
            DotsInput again = open_to_send(*options_, wait);
            if (again.opening_bytes() != first.opening_bytes())
                fail("{} was replaced by another stream while it played; send it again", first.name());
            send_pass(again);
        }
    }

    void send_pass(DotsInput& input) {
        while (!must_stop()) {
            const std::optional<DotsPacket> packet = input.next();
            if (!packet) return;
            if (packet->kind == DotsKind::hold)
                fail("the player cannot play the padding in {}; make it again without a length_step",
                     input.name());
            if (packet->kind == DotsKind::end) {
                // It counts the fields of one pass.
                std::string end;
                append_dots_packet(end, packet->kind, packet->payload, timing_checksum_);
                if (options_->loops == 1) link_->queue().write(end);
                return;
            }
            stalls_since_row_ = 0;
            append_dots_packet(pair_, packet->kind, packet->payload, timing_checksum_);
            if (packet->ends_pair) {
                end_pair();
            } else if (facts_->description.live && pair_.size() - queued_bytes_ + packet->bytes.size() >
                                                       link_->queue().transfer_bytes()) {
                queue_rows();
            }
        }
    }

    void queue_rows() {
        if (queued_bytes_ == pair_.size()) return;
        if (fields_ == 0 && queued_bytes_ == 0) {
            pace_->start();
            link_->queue().report_to(pace_);
            if (is_risky()) link_->queue().set_deadline(TransferQueue::Clock::now() + risky_deadline);
            link_->queue().write(opening_);
        }
        link_->queue().write(std::string_view(pair_).substr(queued_bytes_));
        queued_bytes_ = pair_.size();
    }

    void end_pair() {
        queue_rows();
        pair_.swap(last_pair_);
        pair_.clear();
        queued_bytes_ = 0;
        fields_ += 2;
        link_->ask();
        warn_of_late_rows();
    }

    void on_stalled_input() {
        if (must_stop()) return;
        if (wants_to_end()) ++stalls_since_row_;
        queue_rows();
        link_->queue().collect();
    }

    [[nodiscard]] bool is_risky() const { return facts_->timing.risky; }
    [[nodiscard]] double sent_seconds() const {
        return static_cast<double>(fields_) / 2 * facts_->pair_seconds;
    }
    [[nodiscard]] std::int64_t damaged_rows() const {
        return link_->report() ? link_->report()->damaged_rows : 0;
    }

    bool wants_to_end() {
        stopped_ = stopped_ || caller_.should_stop();
        const bool has_risked_enough =
            is_risky() && fields_ > 0 && sent_seconds() + facts_->pair_seconds > risky_seconds;
        return stopped_ || has_risked_enough || link_->queue().is_past_deadline() || damaged_rows() > 0;
    }

    /// True once there is a reason to end, and the pair is complete or its rest has not come for a second.
    bool must_stop() {
        constexpr int stalls_in_a_second = std::chrono::seconds(1) / stop_asking_period;
        return wants_to_end() && (queued_bytes_ == 0 || stalls_since_row_ > stalls_in_a_second ||
                                  link_->queue().is_past_deadline());
    }

    void finish() {
        if (queued_bytes_ > 0 && !last_pair_.empty()) {
            pair_.append(last_pair_, pair_.size());
            end_pair();
        }
        const bool was_cut_short = is_risky() && end_risk();
        link_->finish();
        if (queued_bytes_ > 0 || was_cut_short) {
            caller_.warning(
                "the stream ended inside a pair of fields, which leaves one field of DC on the panel; once "
                "is harmless, but do not repeat it in a loop");
        }
        warn_of_late_rows();
        // The board takes the row at which the stream was cut short for a damaged one.
        if (const std::int64_t damaged = damaged_rows() - (was_cut_short ? 1 : 0); damaged > 0) {
            fail<UsbError>(
                "the board has found damaged rows ({}), and has shown black in their place; check the wires "
                "of D0 to D7 and the grounds, and keep them under 5 cm",
                damaged);
        }
        const bool has_ended_early = was_cut_short || (is_risky() && link_->needs_pause());
        if (fields_ > 0 && !has_ended_early && link_->report() && !link_->report()->had_power)
            fail<UsbError>("the board has taken the stream, but has not played it; load its bitstream again");
    }

    /// Takes the stream's timing off the panel. Returns whether the deadline has cut the stream short.
    bool end_risk() {
        TransferQueue& queue = link_->queue();
        const std::string ending = dots_command_packet(DotsKind::off) +
                                   (link_->report() ? "" : resting_timing_packet(facts_->timing));
        queue.write(ending);
        queue.drain();
        const bool was_cut_short = queue.is_past_deadline();
        queue.set_deadline(std::nullopt);
        if (was_cut_short) queue.write(ending);
        return was_cut_short;
    }

    void warn_of_late_rows() const {
        if (!link_->report() || link_->report()->late_rows == 0) return;
        caller_.warning(
            "rows have come late, and the panel has shown black while it waited; close busy programs, and "
            "give the player a USB port without a hub");
    }

    const SendOptions* options_;
    const StreamFacts* facts_;
    Caller caller_;
    PlayerLink* link_;
    PaceWatch* pace_;
    /// Goes with the first rows, so that no timing plays while a pipe has yet to start.
    std::string opening_;
    std::uint32_t timing_checksum_ = 0;  ///< of the timing in there
    std::string pair_;                   ///< the rows that have come of this pair
    std::size_t queued_bytes_ = 0;       ///< of those
    std::string last_pair_;
    bool stopped_ = false;
    int stalls_since_row_ = 0;  ///< counted only once there is a reason to end
    std::int64_t fields_ = 0;
};

}  // namespace

SendSummary send_stream(const SendOptions& options, const Caller& caller,
                        const PaceWatch::Progress& progress) {
    InputWait wait{caller.should_stop};
    DotsInput input = open_to_send(options, wait);
    const StreamFacts facts = facts_of(input);
    warn_of_usb_rate(facts.bytes_per_second, caller);
    warn_of_risky_overrides(facts.description, caller);
    warn_of_dc(facts.description, input.name(), options.loops != 1, caller);

    PaceWatch pace(facts.bytes_per_second, caller.warning, progress);
    PlayerLink link(options.device, facts.queue_bytes());
    require_right_board(link.report(), facts, input.name(), options.unchecked, caller);
    if (facts.timing.risky) {
        caller.warning(fmt::format("{} is RISKY ({}), so it plays for less than a second; {}", input.name(),
                                   without_controls(facts.description.risk),
                                   link.report() ? "the panel is then switched off"
                                                 : "the pins then rest, so switch the panel off"));
        if (link.needs_pause()) caller.notice("waiting for the board's pause after the last RISKY stream");
        link.await_end_of_pause(caller.should_stop);
    }
    return PairSender(options, facts, caller, link, pace).send(input, wait);
}

bool has_earlier_board(const std::string& device) {
    try {
        const PlayerLink link(device, usual_queue_bytes);
        return !link.report() || link.report()->board != AnalogBoard::player;
    } catch (const Error&) {
        return false;  // the first stream that is sent meets the same fault, and names it
    }
}

}  // namespace paneldrive
