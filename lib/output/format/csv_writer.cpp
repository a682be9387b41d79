// A header of pin names, then a row for each sample: the logic pins as 0 or 1, then the analog pins in volts.

#include <algorithm>
#include <numeric>

#include "output/format/text_writer.hpp"

namespace paneldrive {
namespace {

class CsvWriter : public TextWriter {
public:
    explicit CsvWriter(const WriterTarget& target) : TextWriter(target), order_(columns().size()) {
        std::iota(order_.begin(), order_.end(), 0U);
        std::rotate(order_.begin(), order_.begin() + std::ssize(layout().analog), order_.end());
        for (const std::size_t column : order_) (text() += columns()[column].pin) += ',';
        text().back() = '\n';
    }

private:
    void add_record(const std::byte* record) override {
        for (const std::size_t column : order_) {
            if (columns()[column].bit) {
                text() += columns()[column].get(record) != 0 ? '1' : '0';
            } else {
                text() += volts_text(column, record);
            }
            text() += ',';
        }
        text().back() = '\n';
    }

    std::vector<std::size_t> order_;
};

}  // namespace

WriterPtr open_csv_writer(const WriterTarget& target) {
    return std::make_unique<CsvWriter>(target);
}

}  // namespace paneldrive
