#include "command/batch.hpp"

#include <algorithm>
#include <atomic>
#include <filesystem>
#include <mutex>
#include <thread>

#include "core/base/error.hpp"
#include "job/engine/stream_length.hpp"
#include "job/setup/output_choice.hpp"

namespace paneldrive {

void run_batch(std::vector<BatchItem>& items, int threads, const Caller& caller,
               const std::function<void(const BatchItem&)>& on_done) {
    std::mutex mutex;
    Caller shared = saying_once(caller);
    if (threads > 1) shared.progress = nullptr;
    std::atomic<std::size_t> next = 0;
    std::int64_t done = 0;
    const auto work = [&] {
        for (std::size_t i = next++; i < items.size() && !caller.should_stop(); i = next++) {
            try {
                items[i].summary = items[i].make(shared);
            } catch (const std::exception& error) {
                items[i].error = error.what();
            }
            const std::lock_guard lock(mutex);
            on_done(items[i]);
            if (threads > 1 && caller.progress) caller.progress(++done, std::ssize(items));
        }
    };
    std::vector<std::jthread> helpers;
    for (int i = 1; i < std::min<std::int64_t>(threads, std::ssize(items)); ++i) helpers.emplace_back(work);
    work();
}

std::string prepare_folder(const Job& job) {
    const std::string& path = job.output.path;
    std::error_code error;
    if (destination_of(path) != Destination::file ||
        (format_of_extension(path) != nullptr && !std::filesystem::is_directory(path, error))) {
        fail<UsageError>("this command makes several streams; give -o a folder, not {}",
                         path == "-" ? "a pipe" : "a file name");
    }
    if (!job.playback.passes || is_endless(job.playback))
        fail<UsageError>(
            "a stream without an end cannot go into a folder; give its length with --duration or --fields");
    OutputSet folder(false);
    folder.add_folder(path);
    folder.commit();
    return std::string(default_format(job.output).extension);
}

}  // namespace paneldrive
