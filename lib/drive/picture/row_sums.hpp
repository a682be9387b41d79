// Runs the filters down a picture, while its rows are converted to light a few at a time.
#pragma once

#include <vector>

#include "drive/picture/light_rows.hpp"
#include "drive/picture/placement.hpp"

namespace paneldrive {

/// Which rows of a picture feed which sums. It points into its placement.
struct RowPlan {
    /// The rows of the picture, from `first` to before `end`, that have weight in one sum.
    struct Taps {
        int first = 0;
        int end = 0;
        const float* weights = nullptr;
    };

    explicit RowPlan(const Placement& placement);
    /// The end of the picture's rows that the band from this place in `order` needs.
    [[nodiscard]] int end_of_band(std::size_t start) const;

    std::size_t passes;
    std::vector<int> unlit_rows;      ///< the picture rows of the grid that the picture does not reach
    std::vector<int> order;           ///< the other rows, from the top of the stored picture
    std::vector<Taps> taps;           ///< for each of those, of each pass
    std::size_t most_unfinished = 0;  ///< how many of them need memory at once
};

/// Adds each row of the picture to the few sums that it feeds. The rows need not be kept, so the work stays
/// in the processor's cache however much the picture is reduced. The sums are finished a band at a time, and
/// later ones reuse the memory of that band.
class RowSums {
public:
    /// So that a band has as many even rows, and as many odd rows, as are filtered across at once.
    static constexpr std::size_t band_rows = 2 * kernels::rows_at_once;

    /// The arguments must outlive the calls to next_band().
    void start(const RowPlan& plan, LightRows& light);
    /// Finishes the sums of the next few picture rows of the grid, and returns those rows. Empty at the end.
    std::span<const int> next_band();
    /// The light for one of those rows, with the planes as LightRows lays them out.
    [[nodiscard]] const float* sum(std::size_t pass, std::size_t place_in_band) {
        return memory_of(pass, band_start_ + place_in_band);
    }

private:
    void add_rows(int count);
    float* memory_of(std::size_t pass, std::size_t place) {
        return sums_.row(place % plan_->most_unfinished * plan_->passes + pass);
    }

    const RowPlan* plan_ = nullptr;
    LightRows* light_ = nullptr;
    std::size_t band_start_ = 0;
    std::size_t band_end_ = 0;
    int next_row_ = 0;  ///< of the picture
    int batch_rows_ = 0;
    FloatRows batch_;
    FloatRows sums_;
    std::vector<kernels::RowSum> work_;
};

}  // namespace paneldrive
