#include <cmath>
#include <cstring>
#include <random>

#include "core/record/quantiser_kernel.hpp"
#include "drive/signal/shuffle_kernel.hpp"
#include "support/every_target.hpp"

namespace paneldrive::test {
namespace {

TEST_CASE("a shuffle moves the planned bytes and keeps all other bits, on every target") {
    std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the test must repeat
    const auto any_byte = [&] { return static_cast<std::uint8_t>(random()); };
    std::vector<std::uint8_t> source(100 + kernels::ShufflePlan::window_bytes);
    std::ranges::generate(source, any_byte);
    for (const std::size_t size : {5, 128, 301}) {
        std::vector<std::uint8_t> before(size + 64);
        std::ranges::generate(before, any_byte);
        std::vector<std::uint8_t> expected = before;
        std::vector<kernels::ByteOrigin> origins(size);
        for (std::size_t i = 0; i < size; i += 1 + random() % 2) {
            const auto from = static_cast<std::uint32_t>(random() % 100);
            origins[i] = {any_byte(), from};
            expected[i] = (before[i] & origins[i].kept_bits) | source[from];
        }
        const kernels::ShufflePlan plan = kernels::plan_shuffle(origins);
        on_every_target([&] {
            std::vector<std::uint8_t> target = before;
            kernels::shuffle(plan, source.data(), target.data());
            CHECK((target == expected));
        });
    }
}

TEST_CASE("words of every size get the nearest code within the limits, on every target") {
    for (const std::size_t count : {1, 37}) {
        std::vector<float> volts(count);
        std::ranges::generate(volts, [n = -9.0F]() mutable { return n += 0.47F; });
        on_every_target([&] {
            for (const std::size_t word_bytes : {1, 2, 4}) {
                std::vector<std::uint8_t> words(count * word_bytes);
                kernels::quantise({.gain = 3,
                                   .rest = 0.125F,
                                   .least = -20,
                                   .most = 21,
                                   .centre_steps = 7,
                                   .step_bits = 1,
                                   .mask = 0x7F},
                                  volts, word_bytes, words.data());
                std::vector<std::uint8_t> expected(words.size());
                for (std::size_t i = 0; i < count; ++i)
                    expected[i * word_bytes] =
                        2 * (7 + std::clamp(std::lround(3 * volts[i] + 0.125), -20L, 21L)) & 0x7F;
                CHECK((words == expected));
            }
        });
    }
}

}  // namespace
}  // namespace paneldrive::test
