// Splits a record into one value for each pin.
#pragma once

#include <optional>

#include "core/record/layout.hpp"

namespace paneldrive {

/// One pin of a record, for the formats that give every pin a channel or a file of its own.
struct Column {
    std::string pin;
    std::size_t offset_bytes = 0;
    std::size_t word_bytes = 0;
    std::optional<int> bit;  ///< of a logic pin; an analog one has the whole word
    SampleType type = SampleType::u8;

    [[nodiscard]] std::uint32_t get(const std::byte* record) const {
        const std::uint32_t word = load_word(record + offset_bytes, word_bytes);
        return bit ? (word >> *bit) & 1U : word;
    }
    /// Into a record that started as zeros.
    void put(std::byte* record, std::uint32_t value) const {
        std::byte* word = record + offset_bytes;
        store_word(word, word_bytes, bit ? load_word(word, word_bytes) | (value << *bit) : value);
    }
};

/// The analog channels in order, idle ones too, then the logic pins.
inline std::vector<Column> columns_of(const Layout& layout) {
    std::vector<Column> columns;
    for (const AnalogChannel& channel : layout.analog) {
        const std::string name = channel.pin.empty() ? "IDLE" + std::to_string(columns.size()) : channel.pin;
        columns.push_back(
            {name, layout.offset_bytes(columns.size()), bytes_of(channel.type), std::nullopt, channel.type});
    }
    for (const LogicLine& line : layout.logic) {
        columns.push_back(
            {line.pin, layout.offset_bytes(layout.analog.size()), bytes_of(layout.logic_type), line.bit});
    }
    return columns;
}

inline std::string pin_file_name(const std::string& folder, const Column& column) {
    return folder + "/" + column.pin + "." + sample_type_spelling.name(column.type);
}

inline std::string wav_pin_file_name(const std::string& folder, const Column& column) {
    return folder + "/" + column.pin + ".wav";
}

}  // namespace paneldrive
