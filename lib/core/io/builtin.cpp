#include "core/io/builtin.hpp"

#include "core/base/words.hpp"
#include "core/io/destination.hpp"
#include "core/io/text_reader.hpp"

namespace paneldrive {

DataFile find_data_file(std::string_view what, const std::string& name_or_path,
                        std::span<const BuiltinFile> builtins) {
    for (const BuiltinFile& file : builtins) {
        if (same_word(file.name, name_or_path)) return {std::string(file.name), std::string(file.text), true};
    }
    if (name_or_path.find_first_of("./") == std::string::npos && !file_exists(name_or_path)) {
        fail<UsageError>("{}, or give a {} file", unknown_word(what, name_or_path, names_of(builtins)), what);
    }
    return {name_or_path, read_text(InputFile(name_or_path)), false};
}

}  // namespace paneldrive
