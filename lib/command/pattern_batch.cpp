// A batch of test patterns in one folder, with its index.json.

#include <algorithm>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "command/pattern.hpp"
#include "core/base/error.hpp"
#include "core/io/output_file.hpp"
#include "core/io/text_reader.hpp"

namespace paneldrive {

namespace fs = std::filesystem;

namespace {

/// The entries of an index that we wrote before. Any other file of that name needs -y.
nlohmann::ordered_json earlier_index(const std::string& path, bool overwrite) {
    if (!file_exists(path)) return nlohmann::ordered_json::array();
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

/// Without progress or the announcement of its size. Notices name the panel, since a batch may have several.
Summary write_in_batch(const PatternChoice& choice, const std::string& output, const Caller& caller) {
    Job job = choice.read_job(caller);
    job.output.path = output;
    job.threads = 1;
    job.announces = false;
    const auto notice = [&](const std::string& text) { caller.notice(job.panel.name + ": " + text); };
    return write_pattern(*choice.pattern, job, {notice, caller.warning, nullptr, caller.should_stop});
}

nlohmann::ordered_json index_entry(const std::string& file, const std::string& name, const Summary& made) {
    return {{"file", file},          {"pattern", name},        {"what", find_pattern(name).summary},
            {"panel", made.panel},   {"mode", made.mode},      {"sample_rate_hz", made.sample_rate_hz},
            {"fields", made.fields}, {"samples", made.samples}};
}

}  // namespace

std::vector<BatchItem> plan_patterns(const std::vector<PatternChoice>& choices, const Job& first) {
    const fs::path folder = first.output.path;
    earlier_index(folder / "index.json", first.output.overwrite);
    const std::string extension = prepare_folder(first);
    std::vector<BatchItem> items;
    for (const PatternChoice& choice : choices) {
        const std::string output = folder / (choice.stem + extension);
        items.push_back({std::string(choice.pattern->name), output,
                         [=](const Caller& caller) { return write_in_batch(choice, output, caller); }});
    }
    return items;
}

void write_pattern_index(const std::vector<BatchItem>& items, const OutputChoice& folder) {
    const std::string path = fs::path(folder.path) / "index.json";
    auto entries = earlier_index(path, folder.overwrite);
    for (const BatchItem& item : items) {
        if (!item.summary) continue;
        for (const std::string& output : item.summary->outputs) {
            const std::string file = fs::path(output).lexically_relative(folder.path).string();
            auto entry = std::find_if(entries.begin(), entries.end(),
                                      [&](const auto& earlier) { return earlier.value("file", "") == file; });
            if (entry == entries.end()) entry = entries.insert(entry, nullptr);
            *entry = index_entry(file, item.name, *item.summary);
        }
    }
    write_whole_file(
        path, nlohmann::ordered_json{{"format_version", 1}, {"patterns", entries}}.dump(2) + "\n", true);
}

}  // namespace paneldrive
