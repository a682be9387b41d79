// The model of a panel's 16:9 function: which row the vertical register selects, and what blackens the bands.
#pragma once

#include "judge/glass/panel_inputs.hpp"
#include "judge/glass/shift_register.hpp"

namespace paneldrive {

/// A field is a 16:9 one if the 16:9 pulse came before its VST. With `wide.bands = "scanned"` that makes no
/// difference here. Rows count in scan order.
class BandModel {
public:
    explicit BandModel(const PanelInputs& inputs);

    /// Takes the pins that are in their pulse. Returns whether a 16:9 pulse that writes the bands has just
    /// ended.
    bool follow_pulse(Tick now, LogicWord pulsing);
    void start_field(Tick edge_0, bool scans_up);

    /// The row that is written at the register's `position`, which is 0 at the row lead; -1 for none.
    [[nodiscard]] int row_at(std::int64_t position) const;
    /// Whether the register may be stepped on from `position` at once, not only on the next line.
    [[nodiscard]] bool is_quick(std::int64_t position) const;
    [[nodiscard]] bool are_fast() const { return bands_ == Bands::fast; }
    [[nodiscard]] int last_row() const { return end_row_ - 1; }
    /// `row` counts from the top of the glass.
    [[nodiscard]] bool is_band(int row) const;

private:
    PanelInputs inputs_;
    Bands bands_ = Bands::scanned;
    int picture_rows_ = 0;
    int upper_band_rows_ = 0;
    LogicWord pulse_bit_ = 0;
    double least_pulse_ticks_ = 0;
    std::optional<Tick> pulse_start_;
    bool pulse_seen_ = false;
    int first_row_ = 0;  ///< that this field writes
    int end_row_ = 0;
};

}  // namespace paneldrive
