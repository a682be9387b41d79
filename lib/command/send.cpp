#include "command/send.hpp"

#include <thread>
#include <utility>

#include "base/error.hpp"
#include "dots/dots_packets.hpp"
#include "dots/dots_player.hpp"
#include "setup/callbacks.hpp"
#include "usb/pace_watch.hpp"
#include "usb/transfer_queue.hpp"

namespace paneldrive {
namespace {

/// What a wait for the input does. Both change once the board is playing.
struct InputWait {
    StopToken stop;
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
    constexpr std::string_view remedy = "make it again with --rig ice40 -f dots";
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

/// Sends whole pairs of fields where it can, so that a stop or a damaged stream leaves no DC on the panel.
/// Only a pipe that stalls makes it send a part of a pair.
class PairSender {
public:
    PairSender(const SendOptions& options, const DotsInput& input, double pair_seconds,
               double bytes_per_second, const Callbacks& callbacks, const SendProgress& progress)
        : options_(&options),
          callbacks_(&callbacks),
          pair_seconds_(pair_seconds),
          device_(options.device),
          pace_(bytes_per_second, messages_of(callbacks).warning),
          queue_(device_,
                 [this, progress](std::size_t bytes) {
                     pace_.count(bytes);
                     if (progress) progress(pace_.played_seconds(), pace_.recent_bytes_per_second());
                 }),
          unsent_(input.opening_bytes()) {}

    SendSummary send(DotsInput& input, InputWait& wait) {
        wait = {[this] { return must_stop(); }, [this] { on_stalled_input(); }};
        try {
            send_passes(input, wait);
        } catch (const UsbError&) {
            throw;
        } catch (const Error&) {
            // Ctrl-C also reaches the command that feeds a pipe, which may then cut the stream.
            if (!poll_stop()) {
                finish();
                throw;
            }
        }
        finish();
        return {.device = device_.name(),
                .fields = fields_,
                .seconds = static_cast<double>(fields_) / 2 * pair_seconds_,
                .bytes = pace_.bytes(),
                .bytes_per_second = pace_.mean_bytes_per_second(),
                .stopped = stopped_};
    }

private:
    /// The description and the timing go only once, so the board sees one long stream.
    void send_passes(DotsInput& first, const InputWait& wait) {
        send_pass(first);
        if (fields_ == 0 && !stopped_) fail("{} has no fields; make it again", first.name());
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
            // The end packet counts the fields of one pass.
            if (packet->kind == DotsKind::end && options_->loops != 1) return;
            stalls_since_packet_ = 0;
            unsent_ += packet->bytes;
            has_unsent_rows_ = packet->kind == DotsKind::row;
            if (packet->ends_pair || packet->kind == DotsKind::end) {
                queue_unsent();
                is_inside_pair_ = false;
                fields_ += packet->ends_pair ? 2 : 0;
            }
        }
    }

    void queue_unsent() {
        if (std::exchange(has_unsent_rows_, false)) {
            is_inside_pair_ = true;
            pace_.start();
        }
        queue_.write(unsent_);
        unsent_.clear();
    }

    void on_stalled_input() {
        if (must_stop()) return;
        if (stopped_) ++stalls_since_packet_;
        queue_unsent();
        queue_.collect();
    }

    bool poll_stop() {
        stopped_ = stopped_ || wants_stop(*callbacks_);
        return stopped_;
    }

    /// True once the user has asked to stop, and the pair is complete or its rest has not come for a second.
    bool must_stop() {
        constexpr int stalls_in_a_second = std::chrono::seconds(1) / stop_asking_period;
        return poll_stop() && (!is_inside_pair_ || stalls_since_packet_ > stalls_in_a_second);
    }

    void finish() {
        queue_.drain();
        // The chip still holds up to 1 KiB, which the next `send` would discard.
        std::this_thread::sleep_for(std::chrono::duration<double>(pair_seconds_));
        if (!is_inside_pair_) return;
        messages_of(*callbacks_)
            .warning(
                "the stream ended inside a pair of fields, which leaves one field of DC on the panel; once "
                "is harmless, but do not repeat it in a loop");
    }

    const SendOptions* options_;
    const Callbacks* callbacks_;
    double pair_seconds_;
    Ft232hDevice device_;
    PaceWatch pace_;
    TransferQueue queue_;
    std::string unsent_;
    bool has_unsent_rows_ = false;
    bool is_inside_pair_ = false;  ///< some rows of a pair are queued, and not yet its last
    bool stopped_ = false;
    int stalls_since_packet_ = 0;  ///< counted only after a request to stop
    std::int64_t fields_ = 0;
};

}  // namespace

SendSummary send_stream(const SendOptions& options, const Callbacks& callbacks,
                        const SendProgress& progress) {
    InputWait wait{stop_token_of(callbacks)};
    DotsInput input = open_to_send(options, wait);
    const Description description = parse_description(input.description(), input.name());
    require_stream_for_player(input, description);

    const Messages messages = messages_of(callbacks);
    const double pair_seconds =
        static_cast<double>(input.timing().pair_samples()) / static_cast<double>(description.sample_rate_hz);
    const double bytes_per_second = static_cast<double>(dots_pair_bytes(input.timing())) / pair_seconds;
    warn_of_usb_rate(bytes_per_second, messages);
    if (options.loops != 1 && !description.still && description.dc_promise != DcPromise::loop) {
        messages.warning(
            fmt::format("{} is not balanced for a loop, so --loop may leave DC on the panel; make it again "
                        "with --dc loop",
                        input.name()));
    }
    return PairSender(options, input, pair_seconds, bytes_per_second, callbacks, progress).send(input, wait);
}

}  // namespace paneldrive
