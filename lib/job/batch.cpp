#include "job/batch.hpp"

#include <algorithm>
#include <atomic>
#include <filesystem>
#include <mutex>
#include <nlohmann/json.hpp>
#include <set>
#include <thread>

#include "base/text_reader.hpp"
#include "job/design.hpp"
#include "panel/panel_file.hpp"
#include "source/patterns.hpp"

namespace paneldrive {
namespace {

namespace fs = std::filesystem;

std::vector<const Pattern*> patterns_for(const Words& names, const Panel& panel, bool several_panels) {
    std::vector<const Pattern*> chosen;
    for (const std::string& name : split(join(names, ","), ',')) {
        const bool all = same_word(name, "all");
        for (const Pattern& each : all ? all_patterns() : std::span(&find_pattern(name), 1)) {
            const bool left_out = (all && each.is_long) || ((all || several_panels) && !each.applies(panel));
            if (!left_out && std::ranges::count(chosen, &each) == 0) chosen.push_back(&each);
        }
    }
    return chosen;
}

Words modes_for(const std::string& wanted, const Panel& panel, bool several_panels) {
    if (wanted.empty()) return {panel.modes.front().name};
    Words known = names_of(panel.modes);
    if (same_word(wanted, "all")) return known;
    Words modes;
    for (const std::string& name : split(wanted, ',')) {
        if (!several_panels || std::ranges::count(known, to_lower(name)) > 0)
            modes.push_back(panel.mode(name).name);
    }
    return modes;
}

/// The entries of an index that we wrote before. Any other file of that name needs -y.
nlohmann::ordered_json earlier_index(const std::string& path, bool overwrite) {
    std::error_code error;
    if (!fs::exists(path, error)) return nlohmann::ordered_json::array();
    const auto root = nlohmann::ordered_json::parse(read_text(InputFile(path)), nullptr, false);
    const auto is_entry = [](const auto& entry) {
        return entry.is_object() && entry.contains("file") && entry["file"].is_string();
    };
    const bool ours = root.is_object() && root.contains("format_version") && root["format_version"] == 1 &&
                      root.contains("patterns") && root["patterns"].is_array() &&
                      std::all_of(root["patterns"].begin(), root["patterns"].end(), is_entry);
    if (!ours && !overwrite)
        fail("{} exists and is not an index of patterns; add -y to replace it, or choose another folder",
             path);
    return ours ? root["patterns"] : nlohmann::ordered_json::array();
}

}  // namespace

void run_batch(std::vector<BatchItem>& items, int threads, const Callbacks& callbacks,
               const std::function<void(const BatchItem&)>& on_done) {
    std::mutex mutex;
    std::set<std::string> said;
    const auto once = [&](const Say& say) {
        return [&, say](const std::string& text) {
            const std::lock_guard lock(mutex);
            if (say && said.insert(text).second) say(text);
        };
    };
    const Callbacks shared{once(callbacks.notice), once(callbacks.warning),
                           threads == 1 ? callbacks.progress : nullptr, callbacks.should_stop};
    std::atomic<std::size_t> next = 0;
    std::int64_t done = 0;
    const auto work = [&] {
        for (std::size_t i = next++; i < items.size() && !(callbacks.should_stop && callbacks.should_stop());
             i = next++) {
            try {
                items[i].summary = items[i].make(shared);
            } catch (const std::exception& error) {
                items[i].error = error.what();
            }
            const std::lock_guard lock(mutex);
            on_done(items[i]);
            if (threads > 1 && callbacks.progress) callbacks.progress(++done, std::ssize(items));
        }
    };
    std::vector<std::jthread> helpers;
    for (int i = 1; i < std::min<std::int64_t>(threads, std::ssize(items)); ++i) helpers.emplace_back(work);
    work();
}

bool is_folder_for_streams(const StreamOptions& options) {
    std::error_code error;
    const bool stream_is_folder = !options.format.empty() && find_format(options.format).is_folder();
    return !stream_is_folder && options.output != "-" &&
           (options.output.ends_with('/') || fs::is_directory(options.output, error));
}

std::string prepare_folder(const StreamOptions& options) {
    std::error_code error;
    if (destination_of(options.output) != Destination::file ||
        (format_of_extension(options.output) != nullptr && !fs::is_directory(options.output, error))) {
        fail<UsageError>("this makes several streams; give -o a folder, not {}",
                         options.output == "-" ? "a pipe" : "a file name");
    }
    if (!options.loops || (options.live && !options.fields && !options.duration_s))
        fail<UsageError>("a stream without an end cannot go into a folder; give its length");
    // Any slip in the options shows here, once, and not for every stream.
    const std::string_view extension = default_format(read_request(options, {})).extension;
    OutputSet folder(false);
    folder.add_folder(options.output);
    folder.commit();
    return std::string(extension);
}

std::vector<BatchItem> plan_conversions(const Words& inputs, const StreamOptions& options) {
    const std::string extension = prepare_folder(options);
    const auto stem_of = [](const std::string& input) {
        return input == "-" ? "stdin" : fs::path(input).stem().string();
    };
    std::vector<BatchItem> items;
    for (const std::string& input : inputs) {
        const bool alone = std::ranges::count(inputs, stem_of(input), stem_of) == 1;
        const std::string base =
            (fs::path(options.output) / (alone ? stem_of(input) : fs::path(input).filename().string()))
                .string();
        StreamOptions own = options;
        own.output = base + extension;
        for (int n = 2; std::ranges::count(items, own.output, &BatchItem::output) > 0; ++n)
            own.output = fmt::format("{}-{}{}", base, n, extension);
        items.push_back({input, own.output, [input, own, inputs](const Callbacks& callbacks) {
                             std::error_code error;
                             if (std::ranges::any_of(inputs, [&](const std::string& other) {
                                     return fs::equivalent(other, own.output, error);
                                 })) {
                                 fail("{} is also an input; choose another folder", own.output);
                             }
                             return convert(input, own, callbacks);
                         }});
    }
    return items;
}

std::vector<PatternChoice> choose_patterns(const Words& names, const StreamOptions& options) {
    std::error_code error;
    const Words panels = same_word(options.panel, "all")    ? builtin_panel_names()
                         : fs::exists(options.panel, error) ? Words{options.panel}
                                                            : split(options.panel, ',');
    std::vector<PatternChoice> choices;
    for (const std::string& panel_name : panels) {
        const Panel panel = load_panel(panel_name, options.set);
        for (const std::string& mode : modes_for(options.mode, panel, panels.size() > 1)) {
            for (const Pattern* each : patterns_for(names, panel, panels.size() > 1)) {
                choices.push_back({std::string(each->name), panel_name, mode,
                                   fmt::format("{}-{}-{}", each->name, panel.name, mode)});
            }
        }
    }
    if (choices.empty())
        fail<UsageError>(
            "none of these panels has that mode and pattern; `paneldrive list` shows what there is");
    return choices;
}

std::vector<BatchItem> plan_patterns(const std::vector<PatternChoice>& choices,
                                     const StreamOptions& options) {
    std::vector<BatchItem> items;
    std::string extension;
    earlier_index((fs::path(options.output) / "index.json").string(), options.overwrite);
    for (const PatternChoice& choice : choices) {
        StreamOptions own = options;
        own.panel = choice.panel;
        own.mode = choice.mode;
        own.threads = 1;
        if (choice.pattern != "grey" && std::ranges::count(choices, "grey", &PatternChoice::pattern) > 0)
            own.amplitude_volts.reset();
        if (items.empty()) extension = prepare_folder(own);
        own.output = (fs::path(options.output) / (choice.stem + extension)).string();
        items.push_back(
            {choice.pattern, own.output, [name = choice.pattern, own](const Callbacks& callbacks) {
                 return pattern(name, own, {nullptr, callbacks.warning, nullptr, callbacks.should_stop});
             }});
    }
    return items;
}

void write_pattern_index(const std::vector<BatchItem>& items, const StreamOptions& options) {
    const std::string path = (fs::path(options.output) / "index.json").string();
    auto entries = earlier_index(path, options.overwrite);
    for (const BatchItem& item : items) {
        if (!item.summary) continue;
        for (const std::string& output : item.summary->outputs) {
            const std::string file = fs::path(output).lexically_relative(options.output).string();
            const auto earlier = std::find_if(entries.begin(), entries.end(),
                                              [&](const auto& entry) { return entry["file"] == file; });
            (earlier != entries.end() ? *earlier : entries.emplace_back()) = {
                {"file", file},
                {"pattern", item.name},
                {"what", find_pattern(item.name).summary},
                {"panel", item.summary->panel},
                {"mode", item.summary->mode},
                {"sample_rate_hz", item.summary->sample_rate_hz},
                {"fields", item.summary->fields},
                {"samples", item.summary->samples}};
        }
    }
    write_whole_file(
        path, nlohmann::ordered_json{{"format_version", 1}, {"patterns", entries}}.dump(2) + "\n", true);
}

}  // namespace paneldrive
