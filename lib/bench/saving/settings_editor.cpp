#include "bench/saving/settings_editor.hpp"

#include <algorithm>

#include "core/base/error.hpp"

namespace paneldrive {
namespace {

/// The text with every character in its place, but with plain spaces, quotes and line ends for fancy ones.
std::string plain_twin(std::string text) {
    for (const std::string_view blank : {"\uFEFF", "\u00A0", "\u202F", "\u200B", "\xA0"})
        text = replace_all(text, blank, std::string(blank.size(), ' '));
    std::ranges::replace_if(
        text, [](char c) { return c == '\r' || c == '\x1A'; }, '\n');
    for (std::size_t start = 0; start < text.size();) {
        const std::size_t end = std::min(text.find('\n', start), text.size());
        const std::string line = text.substr(start, end - start);
        bool opens = true;
        for (std::size_t at = 0; at < line.size() && std::ranges::count(line, '"') < 2; ++at) {
            const std::string three = line.substr(at, 3);
            if (three != "\u201C" && three != "\u201D" && three != "\u201E") continue;
            text.replace(start + at, 3, opens ? "\"  " : "  \"");
            opens = !opens;
        }
        start = end + 1;
    }
    return text;
}

/// A `key = value` or a [header], and where it stands.
struct OutlineItem {
    enum class Kind { header, line, in_braces };
    Kind kind = Kind::line;
    Words key;                    ///< whole, and in lower case
    Words spelling;               ///< the same parts as they are written
    std::size_t table_parts = 0;  ///< how many of them come from the header or the braces around it
    std::size_t start = 0;
    std::size_t value_start = 0;
    std::size_t end = 0;
    Words comments;  ///< those inside a list of several lines
};

/// Finds the items of a valid file.
class OutlineScanner {
public:
    explicit OutlineScanner(std::string_view text) : text_(text), twin_(plain_twin(std::string(text))) {}

    std::vector<OutlineItem> run() {
        OutlineItem table;
        for (skip_space(); at_ < twin_.size(); skip_space()) {
            if (twin_[at_] != '[') {
                scan_entry(table, OutlineItem::Kind::line);
                continue;
            }
            table = {.kind = OutlineItem::Kind::header, .start = at_++};
            scan_key(table);  // a [[list]] keeps a bracket in its key, so that nothing matches it
            table.table_parts = table.key.size();
            table.end = at_ = std::min(twin_.find_first_not_of(']', at_), twin_.size());
            items_.push_back(table);
        }
        return items_;
    }

private:
    [[nodiscard]] char next() const { return at_ < twin_.size() ? twin_[at_] : '\n'; }
    void skip_to(const char* stops) { at_ = std::min(twin_.find_first_of(stops, at_), twin_.size()); }

    void skip_space() {
        while (at_ < twin_.size() && std::string_view(" \t\n#,").find(next()) != std::string_view::npos) {
            const std::size_t start = at_++;
            if (twin_[start] != '#') continue;
            skip_to("\n");
            comments_.emplace_back(text_.substr(start, at_ - start));
        }
    }

    void skip_string() {
        const char quote = next();
        const std::string fence(twin_.compare(at_, 3, std::string(3, quote)) == 0 ? 3 : 1, quote);
        at_ += fence.size();
        while (at_ < twin_.size() && twin_.compare(at_, fence.size(), fence) != 0)
            at_ += next() == '\\' && quote == '"' ? 2 : 1;
        at_ = std::min(twin_.find_first_not_of(quote, at_), twin_.size());
    }

    /// Ends behind the = or ] that follows the key.
    void scan_key(OutlineItem& item) {
        for (char after = '.'; after == '.'; at_ = std::min(at_ + 1, twin_.size())) {
            const std::size_t start = at_;
            skip_to("\"'.=]");
            const bool quoted = next() == '"' || next() == '\'';
            if (quoted) skip_string();
            skip_to(".=]");
            const std::string_view part = trim(std::string_view(twin_).substr(start, at_ - start));
            item.key.push_back(to_lower(quoted ? trim(part.substr(1, part.size() - 2)) : part));
            item.spelling.emplace_back(part);
            after = next();
        }
    }

    void scan_entry(const OutlineItem& table, OutlineItem::Kind kind) {
        OutlineItem item{kind, table.key, table.spelling, table.key.size(), at_};
        scan_key(item);
        item.value_start = at_ = std::min(twin_.find_first_not_of(" \t", at_), twin_.size());
        const auto earlier_comments = std::ssize(comments_);
        scan_value(item, kind == OutlineItem::Kind::line ? "#\n" : "#\n,]}");
        item.end = at_;
        item.comments.assign(comments_.begin() + earlier_comments, comments_.end());
        items_.push_back(item);
    }

    void scan_value(const OutlineItem& item, const char* stops) {
        const std::size_t start = at_;
        const char first = next();
        if (first == '"' || first == '\'') {
            skip_string();
        } else if (first == '[' || first == '{') {
            ++at_;
            for (skip_space(); at_ < twin_.size() && next() != ']' && next() != '}'; skip_space()) {
                if (first == '{') scan_entry(item, OutlineItem::Kind::in_braces);
                if (first == '[') scan_value({.key = {"["}, .spelling = {"["}}, "#\n,]}");
            }
            at_ = std::min(at_ + 1, twin_.size());
        } else {
            skip_to(stops);
            while (at_ > start + 1 && (twin_[at_ - 1] == ' ' || twin_[at_ - 1] == '\t')) --at_;
        }
    }

    std::string_view text_;
    std::string twin_;
    std::size_t at_ = 0;
    std::vector<OutlineItem> items_;
    Words comments_;
};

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

std::string with_setting(std::string text, const Words& key, const Setting& value) {
    const std::vector<OutlineItem> items = OutlineScanner(text).run();
    const auto old = std::ranges::find(items, key, &OutlineItem::key);
    if (old != items.end() && old->kind != OutlineItem::Kind::header) {
        return text.replace(old->value_start, old->end - old->value_start,
                            written_value(value, old->comments, line_end_of(text)));
    }
    if (!value.is_table())
        return with_new_entry(text, items, key, written_value(value, {}, line_end_of(text)));
    for (const auto& [inner, leaf] : value.leaves()) {
        Words whole = key;
        whole.insert(whole.end(), inner.begin(), inner.end());
        text = with_setting(std::move(text), whole, *leaf);
    }
    return text;
}

std::string without_setting(std::string text, const Words& key) {
    const std::vector<OutlineItem> items = OutlineScanner(text).run();
    const auto old = std::ranges::find(items, key, &OutlineItem::key);
    if (old == items.end()) return text;
    std::size_t start = old->start;
    std::size_t end = std::min(text.find_first_not_of(" \t", old->end), text.size());
    const std::string separator = old->kind == OutlineItem::Kind::in_braces ? "," : line_end_of(text);
    if (text.compare(end, separator.size(), separator) == 0) {
        end += separator.size();
    } else if (const std::size_t before = text.find_last_not_of(" \t", start - 1);
               separator == "," && text[before] == ',') {
        start = before;
    }
    return text.erase(start, end - start);
}

}  // namespace paneldrive
