// The hot loop of DC balance, compiled for every vector unit and chosen at run time.
#pragma once

#include <cstddef>

namespace paneldrive::kernels {

/// The side of BalanceSettings::meeting_points.
constexpr std::size_t meeting_steps = 128;

/// The DC promises of complementary codes hold while the weight of each bit is within this part of its ideal.
constexpr float weight_tolerance = 0.05F;

/// Charges are whole numbers of the DAC's steps, so that rounding to codes adds no DC of its own.
struct BalanceSettings {
    float step_volts = 0;
    float most_steps = 0;       ///< the largest amplitude that the DAC gives
    float allowance_steps = 0;  ///< a whole number; no charge is beyond it yet
    /// For a first amplitude (the row) and a second (the column), each from 0 to `most_steps` in
    /// meeting_steps even steps: the amplitude that gives their mean light, as a part of the way from the
    /// second to the first.
    const float* meeting_points = nullptr;
    /// With complementary codes, how many bits count the whole steps of an amplitude. Otherwise 0.
    int weighted_bits = 0;
    float worst_allowance_steps = 0;  ///< for the charge that the worst weights of those bits would give
};

/// The same dots in the two fields of a pair.
struct BalanceRow {
    const float* first_volts = nullptr;
    const float* second_volts = nullptr;
    float* charge_steps = nullptr;  ///< of every dot; then, for each weighted bit, its part of those
    float* balanced_first_volts = nullptr;
    float* balanced_second_volts = nullptr;
};

/// Adds each dot's difference to its charge. Where that would pass the allowance, it moves both amplitudes
/// towards their meeting point until it does not. Where the worst charge would pass its own, they go all the
/// way. Other dots are copied exactly, or rounded if the codes are complementary. `count` fills whole cache
/// lines.
void balance_row(const BalanceSettings& settings, const BalanceRow& row, std::size_t count);

/// The same dots in the two fields of a pair that is not balanced.
struct Differences {
    float step_volts = 0;
    float most_steps = 0;
    bool complementary = false;
    const float* first_volts = nullptr;
    const float* second_volts = nullptr;
    float* sums_volts = nullptr;
};

/// Adds each dot's difference, after rounding to the DAC's steps, to its sum. It takes exactly `count`
/// dots, because what lies behind a row would pass for DC.
void add_differences(const Differences& row, std::size_t count);

}  // namespace paneldrive::kernels
