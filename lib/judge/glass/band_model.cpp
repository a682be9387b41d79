#include "judge/glass/band_model.hpp"

namespace paneldrive {

BandModel::BandModel(const PanelInputs& inputs) : inputs_(inputs), end_row_(inputs.mode->rows) {
    const Panel& panel = *inputs.panel;
    if (!panel.wide || !panel.field_pulse) return;
    bands_ = panel.wide->bands;
    picture_rows_ = panel.wide->rows;
    upper_band_rows_ = (inputs.mode->rows - picture_rows_) / 2;
    pulse_bit_ = bit_of(panel.field_pulse->on_precharge_pin ? Role::precharge : Role::field);
    least_pulse_ticks_ = inputs.ticks_in(panel.windows.at(Interval::field_width).min_ns / 2);
}

bool BandModel::follow_pulse(Tick now, LogicWord pulsing) {
    if (bands_ == Bands::scanned) return false;
    if ((pulsing & pulse_bit_) != 0) {
        if (!pulse_start_) pulse_start_ = now;
        return false;
    }
    const bool was_long = static_cast<double>(now - pulse_start_.value_or(now)) > least_pulse_ticks_;
    pulse_start_.reset();
    pulse_seen_ = pulse_seen_ || was_long;
    return was_long;
}

void BandModel::start_field(Tick edge_0, bool scans_up) {
    const bool pulse_is_hidden =
        (inputs_.pins.logic & pulse_bit_) == 0 ||
        static_cast<double>(edge_0) < 2 * least_pulse_ticks_ + 4 * inputs_.line_ticks();
    const bool is_wide = bands_ != Bands::scanned && (pulse_seen_ || (pulse_is_hidden && inputs_.wide));
    pulse_seen_ = false;
    const int rows = inputs_.mode->rows;
    first_row_ = !is_wide ? 0 : scans_up ? rows - picture_rows_ - upper_band_rows_ : upper_band_rows_;
    end_row_ = is_wide ? first_row_ + picture_rows_ : rows;
}

int BandModel::row_at(std::int64_t position) const {
    const std::int64_t row = bands_ == Bands::skipped ? first_row_ + position : position;
    return row >= first_row_ && row < end_row_ ? static_cast<int>(row) : -1;
}

bool BandModel::is_quick(std::int64_t position) const {
    return bands_ == Bands::fast && position >= 0 && position < inputs_.mode->rows && row_at(position) < 0;
}

bool BandModel::is_band(int row) const {
    return row < upper_band_rows_ || row >= upper_band_rows_ + picture_rows_;
}

}  // namespace paneldrive
