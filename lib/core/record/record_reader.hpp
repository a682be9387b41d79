// Turns raw records into pin levels and volts.
#pragma once

#include "core/io/text_reader.hpp"
#include "core/record/pin_reader.hpp"

namespace paneldrive {

/// Fills `records` unless the stream ends. Returns the number of bytes.
using ReadRecords = std::function<std::size_t(std::span<std::byte> records)>;

/// The reader of any format that can give raw records.
ReaderPtr reader_of_records(const ReaderSource& source, ReadRecords read);

/// Puts a line's values into a record of zeros. Returns false for a line that has none.
using ParseRecord =
    std::function<bool(const TextReader&, std::string_view line, std::span<std::byte> record)>;

/// The same for a text file with a record on each line.
ReaderPtr reader_of_lines(const ReaderSource& source, ParseRecord parse);

// Each is with the other code of its format.
ReaderPtr open_raw_reader(const ReaderSource& source);
ReaderPtr open_pins_reader(const ReaderSource& source);
ReaderPtr open_wav_reader(const ReaderSource& source);
ReaderPtr open_wav_pins_reader(const ReaderSource& source);
ReaderPtr open_scopy_reader(const ReaderSource& source);
ReaderPtr open_memh_reader(const ReaderSource& source);
ReaderPtr open_dots_reader(const ReaderSource& source);

}  // namespace paneldrive
