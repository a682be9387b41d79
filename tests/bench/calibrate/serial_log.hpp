// Writes a sensor's readings as a microcontroller and a terminal do, with the accidents of a serial line.
#pragma once

#include <fmt/format.h>

#include <cmath>
#include <random>
#include <string>
#include <vector>

namespace paneldrive::test {

enum class LogStyle {
    milliseconds,
    wrapping_milliseconds,
    nameless_microseconds,
    hundredths_of_day,
    whole_seconds,
    terminal_stamps,
    labels_with_time,
    labels_with_words,
    words,
};
constexpr unsigned log_styles = 9;

/// 250 readings a second, as 12-bit codes.
struct SerialLog {
    LogStyle style = LogStyle::milliseconds;

    [[nodiscard]] bool has_times() const { return style < LogStyle::labels_with_words; }

    [[nodiscard]] std::string heading(std::size_t choice) const {
        using enum LogStyle;
        if (style == milliseconds || style == wrapping_milliseconds)
            return choice % 2 == 0 ? "Time (ms),light" : "millis,light";
        if (style == hundredths_of_day || style == whole_seconds) return "Time,light";
        if (has_times()) return "";
        return std::array{"light, sampled at 250 Hz", "250 samples per second", "# one reading every 4 ms",
                          "Mains 50 Hz, sampling at 0.25 kHz"}
            .at(choice % 4);
    }

    [[nodiscard]] std::string row(std::size_t index, long code) const {
        const auto time_of_day = [](std::size_t ms) {
            ms += 86'390'000;  // just before midnight
            return fmt::format("{:02}:{:02}:{:02}.{:03}", ms / 3'600'000 % 24, ms / 60'000 % 60,
                               ms / 1000 % 60, ms % 1000);
        };
        const std::size_t ms = 4 * index;
        switch (style) {
            case LogStyle::milliseconds: return fmt::format("{},{}", 512'000 + ms, code);
            case LogStyle::wrapping_milliseconds: return fmt::format("{},{}", (64'000 + ms) % 65'536, code);
            case LogStyle::nameless_microseconds:
                return fmt::format("{}\t{}", (4'280'000'000 + 1000 * ms) % (std::size_t{1} << 32U), code);
            case LogStyle::hundredths_of_day:
                return fmt::format("{},{}", time_of_day(ms).substr(0, 11), code);
            case LogStyle::whole_seconds:
                return fmt::format("{},{}", 1'700'000'000 + (ms + 300) / 1000, code);
            case LogStyle::terminal_stamps:  // in bursts, each a little late
                return fmt::format("{} -> {}", time_of_day(ms / 33 * 33 + ms / 33 * 7 % 5), code);
            case LogStyle::labels_with_time: return fmt::format("t:{},temp:21.5,light:{}", ms, code);
            case LogStyle::labels_with_words: return fmt::format("temp = 21.5 light = {}", code);
            case LogStyle::words: break;
        }
        return std::to_string(code);
    }

    [[nodiscard]] std::string spoilt(std::vector<long> codes, std::mt19937& random) const {
        for (int run = 0; run < 3; ++run)
            std::fill_n(codes.begin() + std::ptrdiff_t(random() % (codes.size() - 9)), random() % 9, 0);
        std::string text;
        for (auto junk = random() % 2 * 300; junk > 0; --junk) text += static_cast<char>(random());
        if (random() % 2 == 0) text += "\nets Jun  8 2016 00:22:57\r\nrst:0x1 (POWERON_RESET),boot:0x13\r\n";
        text += "\n" + heading(random()) + "\n";
        const std::size_t gap = has_times() ? random() % codes.size() : codes.size();
        for (std::size_t i = 0; i < codes.size(); ++i) {
            if (i >= gap && i < gap + 10) continue;
            const std::string line = row(i, codes[i]);
            const auto accident = i == 0 ? 0 : i + 1 == codes.size() ? 1 : random() % 1500;
            text += accident == 0   ? line.substr(random() % line.size())
                    : accident == 1 ? line.substr(0, random() % line.size())
                                    : line;
            if (accident != 2 && i + 1 < codes.size()) text += random() % 2 == 0 ? "\r\n" : "\n";
        }
        return text;
    }
};

}  // namespace paneldrive::test
