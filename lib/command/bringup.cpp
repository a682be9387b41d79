#include "command/bringup.hpp"

#include <filesystem>
#include <nlohmann/json.hpp>

#include "base/error.hpp"
#include "base/quantity.hpp"
#include "command/pattern.hpp"
#include "io/output_file.hpp"
#include "setup/bringup_candidates.hpp"
#include "setup/rate_choice.hpp"

namespace paneldrive {
namespace {

bool is_number(const std::string& value) {
    return split_quantity(value).has_value();
}

/// As it stands in the panel file.
std::string file_line(const Candidate& candidate) {
    const std::size_t dot = candidate.change.key.rfind('.');
    return fmt::format("{} = {}", candidate.change.key.substr(dot + 1),
                       is_number(candidate.change.value) ? candidate.change.value
                                                         : fmt::format("\"{}\"", candidate.change.value));
}

std::string file_table(const Candidate& candidate) {
    return candidate.change.key.substr(0, candidate.change.key.rfind('.'));
}

Words files_of(const BatchItem& item) {
    Words files;
    for (const std::string& output : item.summary ? item.summary->outputs : Words{})
        files.push_back(std::filesystem::path(output).filename().string());
    return files;
}

std::string index_text(const Job& job, const std::vector<Candidate>& candidates,
                       const std::vector<BatchItem>& items) {
    std::string text = fmt::format(
        "Bring-up streams for the {} in {}\n\nPlay each in a loop, topic by topic. Each changes one value "
        "and shows its own label. A clean image has a\nwhite border on all four sides with no gap outside "
        "it, straight white lines without colour fringes, and,\non a colour panel, the letters R, G and B in "
        "their colours. If another value looks better than the current\none, put its line into your panel "
        "file or give it with --set. Then make these streams again before you go on.\n\nTry a stream marked "
        "RISKY only if no other gives a picture, and then for a second or two. The current\nvalues are "
        "assumptions too: whenever there is no picture, switch the panel off.\n",
        job.panel.name, job.mode_or_first().name);
    std::vector<Words> rows;
    for (std::size_t i = 0; i < candidates.size(); ++i) {
        const Candidate& candidate = candidates[i];
        if (rows.empty())
            text += fmt::format("\n{}, in {} of the panel file\n  Look for: {}\n", to_upper(candidate.topic),
                                file_table(candidate), candidate.look_for);
        rows.push_back({items[i].summary ? join(files_of(items[i]), " ") : "(not made)", file_line(candidate),
                        fmt::format("--set {}={}", candidate.change.key, candidate.change.value),
                        !items[i].summary        ? items[i].error
                        : candidate.current      ? "current"
                        : candidate.risk.empty() ? ""
                                                 : "RISKY: " + candidate.risk});
        if (i + 1 < candidates.size() && candidates[i + 1].topic == candidate.topic) continue;
        text += align_columns(rows, "  ");
        rows.clear();
    }
    return text;
}

std::string index_json(const Job& job, const std::vector<Candidate>& candidates,
                       const std::vector<BatchItem>& items) {
    nlohmann::ordered_json root{
        {"format_version", 1}, {"panel", job.panel.name}, {"mode", job.mode_or_first().name}};
    for (std::size_t i = 0; i < candidates.size(); ++i) {
        const Candidate& candidate = candidates[i];
        root["candidates"].push_back({{"topic", candidate.topic},
                                      {"files", files_of(items[i])},
                                      {"key", candidate.change.key},
                                      {"value", candidate.change.value},
                                      {"line", file_line(candidate)},
                                      {"current", candidate.current},
                                      {"risky", !candidate.risk.empty()},
                                      {"risk", candidate.risk},
                                      {"look_for", candidate.look_for}});
    }
    return root.dump(2) + "\n";
}

Summary write_candidate(const Candidate& candidate, Job job, const std::string& output,
                        const Callbacks& callbacks) {
    job.output.path = output;
    apply_change(candidate.change, job.panel);
    for (DrivenPanel& driven : job.driven_panels) {
        driven.drive.phase = candidate.phase;
        driven.drive.wide = driven.drive.wide || candidate.needs_wide;
    }
    const auto draw = [&](const Canvas& canvas, int /*step*/) {
        return bringup_image(
            canvas, to_upper(replace_all(candidate.topic, "-", " ")),
            to_upper(candidate.change.value) + (candidate.change.key.ends_with("_ns") ? " NS" : ""));
    };
    Summary summary = write_test_image({"bringup " + candidate.file, draw}, job,
                                       {callbacks.notice, callbacks.warning, nullptr, callbacks.should_stop});
    if (!candidate.current)
        summary.load.clear();  // the steps that the batch prints must not play a risky stream
    return summary;
}

}  // namespace

std::vector<BatchItem> make_bringup(const Job& job, const Callbacks& callbacks) {
    const std::vector<Candidate> candidates = bringup_candidates(job);
    const std::string extension = prepare_folder(job);
    const std::filesystem::path folder = job.output.path;
    OutputSet indexes(job.output.overwrite, job.input_files);
    OutputFile& text = indexes.add(folder / "index.txt");
    OutputFile& json = indexes.add(folder / "index.json");

    const auto common = std::make_shared<Job>(job);
    common->output.rate_hz = choose_rate_hz(job, job.mode_or_first());
    common->threads = 1;
    common->announces = false;
    std::vector<BatchItem> items;
    for (const Candidate& candidate : candidates) {
        const std::string output = folder / (candidate.file + extension);
        items.push_back({candidate.file, output, [=](const Callbacks& inner) {
                             return write_candidate(candidate, *common, output, inner);
                         }});
    }
    run_batch(items, job.threads, callbacks, [](const BatchItem&) {});
    text.write(index_text(job, candidates, items));
    json.write(index_json(job, candidates, items));
    indexes.commit();
    return items;
}

}  // namespace paneldrive
