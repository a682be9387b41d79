#include "bench/saving/settings_editor.hpp"

#include <algorithm>

#include "core/base/error.hpp"
#include "core/base/settings_scanner.hpp"
#include "core/io/text_reader.hpp"

namespace paneldrive {
namespace {

std::string line_end_of(std::string_view text) {
    const std::size_t at = text.find_first_of("\r\n");
    return at == std::string_view::npos          ? "\n"
           : text.substr(at).starts_with("\r\n") ? "\r\n"
                                                 : std::string(1, text[at]);
}

/// A long list gets several lines, and so does one that must keep the comments of the list that it replaces.
std::string written_value(const Setting& value, const Words& comments, const std::string& line_end) {
    constexpr std::size_t widest = 100;
    std::string whole = value.shown();
    if (!whole.starts_with('[') || (whole.size() <= widest && comments.empty())) return whole;
    Words lines = comments;
    lines.emplace_back();
    for (const Setting& item : value.items(0, whole.size())) {
        if (!lines.back().empty() && lines.back().size() + item.shown().size() > widest) lines.emplace_back();
        lines.back() += (lines.back().empty() ? "" : " ") + item.shown() + ",";
    }
    return "[" + line_end + "    " + join(lines, line_end + "    ") + line_end + "]";
}

std::size_t shared_parts(const OutlineItem& item, const Words& key) {
    return std::ranges::mismatch(item.key, key).in1 - item.key.begin();
}

/// The parts of the key, spelt as the file spells those that it has already.
Words spelling_of(const Words& key, const std::vector<OutlineItem>& items) {
    Words parts;
    for (const std::string& part : key) parts.push_back(is_plain_name(part, "_-") ? part : toml_string(part));
    for (const OutlineItem& item : items)
        std::copy_n(item.spelling.begin(), shared_parts(item, key), parts.begin());
    return parts;
}

/// The item that a new key follows: the last of its nearest relatives in the innermost table that can hold
/// it.
const OutlineItem* place_for(const Words& key, const std::vector<OutlineItem>& items) {
    const auto rank = [&](const OutlineItem& item) {
        const bool is_note = item.key.back().find('.') != std::string::npos;  // notes stay below the values
        return std::tuple(item.table_parts, shared_parts(item, key),
                          !is_note || key.back().find('.') != std::string::npos);
    };
    const OutlineItem* best = nullptr;
    for (const OutlineItem& item : items) {
        if (item.table_parts > shared_parts(item, key) || item.table_parts == key.size()) continue;
        if (best == nullptr || rank(item) >= rank(*best)) best = &item;
    }
    return best;
}

std::string with_new_entry(std::string text, const std::vector<OutlineItem>& items, const Words& key,
                           const std::string& value) {
    const std::string line_end = line_end_of(text);
    const Words spelling = spelling_of(key, items);
    const auto entry = [&](std::size_t table_parts) {
        return join({spelling.begin() + static_cast<std::ptrdiff_t>(table_parts), spelling.end()}, ".") +
               " = " + value;
    };
    const OutlineItem* before = place_for(key, items);
    // Only empty braces leave an item whose whole key leads the new one.
    for (const OutlineItem& item : items) {
        if (item.kind != OutlineItem::Kind::header && shared_parts(item, key) == item.key.size() &&
            (before == nullptr || before->table_parts < item.key.size()))
            return text.insert(item.value_start + 1, " " + entry(item.key.size()) + " ");
    }
    if (before != nullptr && before->kind == OutlineItem::Kind::in_braces)
        return text.insert(before->end, ", " + entry(before->table_parts));
    const bool new_table = key.size() > 1 && std::ranges::none_of(items, [&](const OutlineItem& item) {
                               return shared_parts(item, key) > 0;
                           });
    const bool has_headers = std::ranges::count(items, OutlineItem::Kind::header, &OutlineItem::kind) > 0;
    const std::size_t last_line_end = text.find_last_not_of("\r\n\x1A") + 1;
    if (new_table && has_headers)
        return text.insert(last_line_end,
                           fmt::format("{0}{0}[{1}]{0}{2}", line_end, spelling.front(), entry(1)));
    const std::size_t at = before == nullptr
                               ? last_line_end
                               : std::min(text.find_first_of("\r\n\x1A", before->end), text.size());
    return text.insert(
        at, (new_table ? line_end : "") + line_end + entry(before == nullptr ? 0 : before->table_parts));
}

}  // namespace

void SettingsDraft::set(const Words& key, const Setting& value) {
    for (const auto& [inner, leaf] : value.leaves()) {
        Words whole = key;
        whole.insert(whole.end(), inner.begin(), inner.end());
        const std::vector<OutlineItem> items = outline_of(bytes);
        const auto old = std::ranges::find(items, whole, &OutlineItem::key);
        if (old != items.end() && old->kind != OutlineItem::Kind::header) {
            bytes.replace(old->value_start, old->end - old->value_start,
                          written_value(*leaf, old->comments, line_end_of(bytes)));
        } else {
            bytes = with_new_entry(bytes, items, whole, written_value(*leaf, {}, line_end_of(bytes)));
        }
    }
}

void SettingsDraft::add_comment(const std::string& text) {
    bytes.insert(bytes.find_last_not_of("\r\n\x1A") + 1, line_end_of(bytes) + "# " + without_controls(text));
}

void SettingsDraft::remove(const Words& key) {
    const std::vector<OutlineItem> items = outline_of(bytes);
    const auto old = std::ranges::find(items, key, &OutlineItem::key);
    if (old == items.end()) return;
    std::size_t start = old->start;
    const std::size_t before = bytes.find_last_not_of(" \t", start - 1);
    std::size_t end = std::min(bytes.find_first_not_of(" \t", old->end), bytes.size());
    const std::string separator = old->kind == OutlineItem::Kind::in_braces ? "," : line_end_of(bytes);
    if (bytes.compare(end, separator.size(), separator) == 0) {
        end += separator.size();
    } else if (separator == "," && bytes[before] == ',') {
        start = before;
    }
    bytes.erase(start, end - start);
}

DataFile SettingsDraft::file() const {
    return {name, read_text(InputFile(name, bytes))};
}

}  // namespace paneldrive
