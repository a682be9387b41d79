#include "input/decode/demuxer.hpp"

#include <algorithm>
#include <charconv>
#include <climits>
#include <filesystem>
#include <set>

namespace paneldrive {
namespace {

std::string numbered_path(const std::string& pattern, int number) {
    std::array<char, PATH_MAX> path{};
    return av_get_frame_filename(path.data(), path.size(), pattern.c_str(), number) == 0 ? path.data() : "";
}

/// The number may be in the name of a file or of a folder.
std::set<int> file_numbers(const std::string& pattern) {
    const std::string largest = numbered_path(pattern, INT_MAX);
    const std::string smallest = numbered_path(pattern, 0);
    const std::size_t number_at = std::ranges::mismatch(largest, smallest).in1 - largest.begin();
    const std::size_t name_at = largest.rfind('/', number_at) + 1;
    const std::string before = largest.substr(name_at, number_at - name_at);
    const std::size_t after_size =
        std::min(largest.find('/', number_at), largest.size()) - number_at - std::to_string(INT_MAX).size();
    std::set<int> numbers;
    std::error_code error;
    for (const auto& entry : std::filesystem::directory_iterator(largest.substr(0, name_at) + ".", error)) {
        const std::string name = entry.path().filename();
        if (!name.starts_with(before) || name.size() - before.size() <= after_size) continue;
        int number = -1;
        std::from_chars(name.data() + before.size(), name.data() + name.size() - after_size, number);
        if (number >= 0 && std::filesystem::exists(numbered_path(pattern, number), error))
            numbers.insert(number);
    }
    return numbers;
}

}  // namespace

std::optional<int> first_file_number(const std::string& pattern, const Caller& caller) {
    const std::set<int> numbers = file_numbers(pattern);
    if (numbers.empty()) return std::nullopt;
    const auto before_gap = std::ranges::adjacent_find(numbers, [](int a, int b) { return b - a > 1; });
    if (before_gap != numbers.end()) {
        caller.warning(fmt::format(
            "{} is missing, so the sequence ends after {} of its {} files; number them without a gap",
            numbered_path(pattern, *before_gap + 1), std::distance(numbers.begin(), before_gap) + 1,
            numbers.size()));
    }
    return *numbers.begin();
}

}  // namespace paneldrive
