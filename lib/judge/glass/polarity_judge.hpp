// The checks of polarity inversion.
#pragma once

#include "judge/glass/gauges.hpp"

namespace paneldrive {

/// Judges the polarity of each video pin by row and by field, and the centre that it swings about.
class PolarityJudge : public GlassObserver {
public:
    PolarityJudge(const PanelInputs& inputs, Gauges& gauges);

    void on_scan(const RowScan& scan) override;
    void on_picture(std::span<const float> dots) override;
    /// Takes no more rows.
    void finish() { finished_ = true; }
    /// Why the first field cannot follow the last, or "".
    [[nodiscard]] std::string seam_fault() const;

private:
    void judge_centre(const RowScan& scan);
    void judge_pin(const RowScan& scan, std::size_t pin);

    PanelInputs inputs_;
    std::size_t pins_;
    std::vector<Gauge*> polarity_;
    Gauge* centre_;
    Gauge* whitest_ = nullptr;
    bool finished_ = false;
    std::vector<std::int8_t> signs_;  ///< by row and pin, as last written; 0 for unknown
    std::vector<std::int8_t> first_signs_;
    std::vector<float> lowest_volts_;  ///< of each pin in the latest row
    std::vector<float> highest_volts_;
    int last_row_ = -2;
    std::vector<float> blanking_volts_;  ///< of each pin on the blanking line before
};

}  // namespace paneldrive
