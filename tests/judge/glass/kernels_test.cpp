// The vector loops that read and search samples, against their definitions, on every vector unit.

#include <cmath>
#include <random>

#include "core/record/record_reader_kernel.hpp"
#include "judge/glass/search_kernels.hpp"
#include "support/every_target.hpp"

namespace paneldrive::test {
namespace {

template <typename Value>
std::vector<Value> random_values(std::size_t count, unsigned limit) {
    std::mt19937 random(count);
    std::vector<Value> values(count);
    for (Value& value : values) value = static_cast<Value>(random() % limit);
    return values;
}

TEST_CASE("the searches of logic words find every change, wherever it lies in a vector") {
    on_every_target([] {
        std::vector<std::int32_t> storage;
        for (std::size_t count = 1; count < 80; ++count) {
            auto words = random_values<std::uint16_t>(count, 1U << 16U);
            std::vector<std::int32_t> edges;
            for (std::size_t i = 0; i < count; ++i) {
                if ((words[i] >= 0x8000) != (i == 0 || words[i - 1] >= 0x8000))
                    edges.push_back(static_cast<std::int32_t>(i));
            }
            CHECK(std::ranges::equal(kernels::find_edges(words, 0x8000, 0x8000, storage), edges));
            for (std::uint16_t& word : words) word |= 4U;
            CHECK(kernels::find_change(words, 0, 4, 5) == count);
            words[count * 2 / 3] = 0;
            CHECK(kernels::find_change(words, count / 4, 4, 5) == count * 2 / 3);
        }
    });
}

TEST_CASE("the searches of voltages miss no value") {
    on_every_target([] {
        for (const std::size_t pins : {1, 3, 6}) {
            const auto clean = random_values<float>(37 * pins, 10);
            CHECK(kernels::all_within(clean, 0, 9));
            for (std::size_t at = 0; at < clean.size(); ++at) {
                for (const float stray : {-1.0F, 10.0F, NAN}) {
                    std::vector<float> values = clean;
                    values[at] = stray;
                    std::vector<float> lowest(pins);
                    std::vector<float> highest(pins);
                    kernels::find_extremes(values, lowest, highest);
                    CHECK(!kernels::all_within(values, 0, 9));
                    for (std::size_t pin = 0; pin < pins; ++pin) {
                        CHECK((lowest[pin] < 0) == (pin == at % pins && stray < 0));
                        CHECK((highest[pin] > 9) == (pin == at % pins && stray > 9));
                    }
                }
            }
        }
    });
}

TEST_CASE("records of any size come apart into their codes and their logic pins") {
    on_every_target([] {
        constexpr std::size_t count = 2 * kernels::records_in_batch;
        for (const std::size_t stride : {4, 10, 16, 28}) {
            const auto bytes = random_values<std::uint8_t>(count * stride + 16, 256);
            std::vector<float> unsigned_volts(count);
            std::vector<float> signed_volts(count);
            std::vector<std::uint16_t> logic(count);
            const std::array<kernels::CodePlace, 2> codes{
                {{1, 0xFF, 0, 0.5F, 1, unsigned_volts.data()},
                 {stride - 2, 0xFFFF, 0x8000, 2, -3, signed_volts.data()}}};
            // Bit 0 of the record goes to pin 12, and bit 31 to pin 1.
            const std::array<kernels::LogicShift, 2> shifts{{{0, 12, 1 << 12}, {0, -30, 1 << 1}}};
            kernels::split_records(std::as_bytes(std::span(bytes)).data(), stride, codes, shifts, logic);
            for (std::size_t i = 0; i < count; ++i) {
                const std::uint8_t* record = &bytes[i * stride];
                CHECK(unsigned_volts[i] == 1 + 0.5 * record[1]);
                CHECK(signed_volts[i] ==
                      -3 + 2.0 * static_cast<std::int16_t>(record[stride - 2] + 256 * record[stride - 1]));
                CHECK(logic[i] == record[0] % 2 * 4096 + record[3] / 128 * 2);
            }
        }
    });
}

}  // namespace
}  // namespace paneldrive::test
