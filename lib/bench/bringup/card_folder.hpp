// The folder of the cards. It may be any folder of the user's, so only what the cards wrote is ever replaced.
#pragma once

#include <filesystem>

#include "bench/bringup/guide.hpp"

namespace paneldrive {

/// Keeps the progress in progress.txt, or under another name if that file is the user's. It counts only for
/// the same options, and only while the panel file `save` is as the last answer left it.
class Bookmark {
public:
    Bookmark(const Job& job, std::string save, std::string simulate);

    /// A bookmark that is missing or unreadable only means that the questions start again.
    [[nodiscard]] std::optional<GuideProgress> read() const;
    void write(const GuideProgress& progress) const;

private:
    [[nodiscard]] std::size_t fingerprint(const std::string& simulate) const;

    std::filesystem::path path_;
    std::string save_;
    std::string simulate_;
    std::string options_;
};

/// Whether a description in the folder says that an earlier run wrote this card's stream there.
bool holds_card_stream(const std::filesystem::path& folder, const std::string& card,
                       const std::string& extension);

}  // namespace paneldrive
