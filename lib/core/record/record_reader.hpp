// Turns raw records into pin levels and volts.
#pragma once

#include "core/record/pin_reader.hpp"
#include "core/record/record_reader_kernel.hpp"

namespace paneldrive {

/// The reader of any format that can give raw records.
class RecordReader : public PinReader {
public:
    explicit RecordReader(const ReaderSource& source);

protected:
    [[nodiscard]] const Layout& layout() const { return layout_; }

private:
    /// Fills `records` unless the stream ends. Returns the number of bytes.
    virtual std::size_t read_records(std::span<std::byte> records) = 0;
    void fill(PinBlock& block) final;
    void add_logic_pin(std::size_t bit_in_record, LogicWord pin);

    Layout layout_;
    std::vector<std::optional<std::size_t>> analog_index_;
    std::vector<kernels::LogicShift> logic_shifts_;
    std::vector<kernels::CodePlace> codes_;  ///< of the current block
    std::vector<std::byte> records_;
};

// Each is with the other code of its format.
ReaderPtr open_raw_reader(const ReaderSource& source);
ReaderPtr open_pins_reader(const ReaderSource& source);
ReaderPtr open_wav_reader(const ReaderSource& source);
ReaderPtr open_wav_pins_reader(const ReaderSource& source);
ReaderPtr open_scopy_reader(const ReaderSource& source);
ReaderPtr open_memh_reader(const ReaderSource& source);
ReaderPtr open_dots_reader(const ReaderSource& source);

}  // namespace paneldrive
