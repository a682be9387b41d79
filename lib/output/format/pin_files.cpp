#include "output/format/pin_files.hpp"

#include "core/io/text_reader.hpp"
#include "output/format/formats.hpp"

namespace paneldrive {
namespace {

std::optional<Description> earlier_description(const std::string& folder) {
    const std::string path = folder + folder_description;
    if (std::error_code error; !std::filesystem::is_regular_file(path, error)) return std::nullopt;
    try {
        return parse_description(read_text(InputFile(path)), path);
    } catch (const Error&) {
        return std::nullopt;
    }
}

}  // namespace

std::string pin_file_name(const std::string& folder, const Column& column) {
    return folder + "/" + column.pin + "." + sample_type_spelling.name(column.type);
}

std::string wav_pin_file_name(const std::string& folder, const Column& column) {
    return folder + "/" + column.pin + ".wav";
}

void remove_earlier_pin_files(OutputSet& outputs, const std::string& folder) {
    const std::optional<Description> earlier = earlier_description(folder);
    if (!earlier) return;
    for (const Column& column : columns_of(earlier->layout)) {
        if (column.pin.find('/') != std::string::npos) continue;  // it would lead out of the folder
        if (earlier->format == "pins") outputs.remove_on_commit(pin_file_name(folder, column));
        if (earlier->format == "wav-pins") outputs.remove_on_commit(wav_pin_file_name(folder, column));
    }
}

}  // namespace paneldrive
