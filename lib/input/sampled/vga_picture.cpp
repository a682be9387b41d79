#include "input/sampled/vga_picture.hpp"

#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

namespace paneldrive {
namespace {

// These limits were chosen by hand, on synthetic video only.
constexpr double least_clock_tone = 0.01;  ///< of the energy of all steps; noise alone gives about 0.002
constexpr float least_lit_noises = 8;      ///< standard deviations above black
constexpr float least_lit_white = 0.25F;   ///< of white
constexpr float flatness = 0.02F;          ///< of a row's peak, beside the noise
constexpr float near_peak = 0.7F;          ///< a flat area this bright may be the white of a ringing peak
constexpr float near_white = 0.9F;         ///< of the white so far; a dimmer area is not looked at
constexpr float same_white = 0.01F;        ///< areas that differ by less have one level
constexpr float most_overshoot = 1.3F;     ///< a peak beyond this times the white so far is no ringing

/// The least move of the shown part, from `first`, that takes in every lit place. None if they do not fit.
int first_shown(const std::vector<int>& lit_counts, const VgaAxis& axis, int first) {
    const auto is_lit = [](int count) { return count >= 2; };
    const auto first_lit = static_cast<int>(std::ranges::find_if(lit_counts, is_lit) - lit_counts.begin());
    const auto end_of_lit =
        static_cast<int>(lit_counts.rend() - std::find_if(lit_counts.rbegin(), lit_counts.rend(), is_lit));
    if (end_of_lit <= first_lit || end_of_lit - first_lit > axis.shown) return first;
    return std::clamp(first, end_of_lit - axis.shown, first_lit);
}

}  // namespace

VgaPictureMaker::VgaPictureMaker(const VgaMode& mode, double rate_hz, std::optional<float> white)
    : mode_(&mode),
      // Only the samples in the middle of a pixel count, or else the nearest.
      resampler_(Resampler::triangle(std::max(0.6, rate_hz / mode.pixel_hz / 3))),
      stride_(kernels::whole_level_blocks(mode.across.total) + kernels::level_block),
      pixels_(stride_ * 3 * mode.down.total),
      blacks_(std::size_t{3} * mode.down.total),
      is_white_given_(white.has_value()),
      white_(white.value_or(0)),
      left_(mode.across.sync + mode.across.back_porch),
      top_(mode.down.sync + mode.down.back_porch) {}

const float* VgaPictureMaker::row(int colour, int line) const {
    return &pixels_[(colour * mode_->down.total + line) * stride_];
}

/// The levels change only between pixels, so the squares of their steps hold a tone at the pixel clock.
void VgaPictureMaker::find_phase(SampleWindow& samples, const LineRun& lines) {
    const double pixels_a_sample = mode_->across.total / lines.period;
    std::vector<float> levels(static_cast<std::size_t>(lines.period));
    std::vector<std::complex<float>> clock(levels.size());
    for (std::size_t i = 0; i < clock.size(); ++i)
        clock[i] = std::polar(1.0, full_turn * pixels_a_sample * (static_cast<double>(i) - 0.5));
    std::complex<double> tone = 0;
    double energy = 0;
    for (std::size_t line = 0; line < lines.starts.size(); ++line) {
        const double first = std::floor(lines.starts[line]);
        samples.read(static_cast<int>(line % 3), std::llround(first), levels);
        std::complex<float> line_tone = 0;
        float line_energy = 0;
        for (std::size_t i = 1; i < levels.size(); ++i) {
            const float square = (levels[i] - levels[i - 1]) * (levels[i] - levels[i - 1]);
            line_tone += square * clock[i];
            line_energy += square;
        }
        tone += std::complex<double>(line_tone) *
                std::polar(1.0, full_turn * pixels_a_sample * (first - lines.starts[line]));
        energy += line_energy;
    }
    if (std::abs(tone) < least_clock_tone * energy || energy == 0) return;
    // Stay near the last phase, or a picture half a pixel late would jump between two places.
    phase_ += std::remainder(std::arg(tone) / full_turn - phase_, 1);
    if (std::abs(phase_) > 1) phase_ = std::remainder(phase_, 1);
}

void VgaPictureMaker::read_pixels(SampleWindow& samples, const LineRun& lines) {
    const VgaAxis& across = mode_->across;
    const double step = lines.period / across.total;
    for (int line = 0; line < mode_->down.total; ++line) {
        for (int colour = 0; colour < 3; ++colour) {
            const std::size_t index = colour * mode_->down.total + line;
            float* levels = &pixels_[index * stride_];
            const Places places{lines.starts[line] + (phase_ + 0.5) * step, step,
                                static_cast<std::size_t>(across.total)};
            resampler_.read(samples, colour, places, levels);
            constexpr int ringing = 4;  // pixels at either end of the sync pulse
            blacks_[index] = std::reduce(levels + ringing, levels + across.sync - ringing) /
                             static_cast<float>(across.sync - 2 * ringing);
        }
    }
}

/// Its standard deviation, from a pixel within each sync pulse.
float VgaPictureMaker::measure_noise() const {
    float sum = 0;
    for (std::size_t index = 0; index < blacks_.size(); ++index) {
        const float error = pixels_[index * stride_ + mode_->across.sync / 2] - blacks_[index];
        sum += error * error;
    }
    return std::sqrt(sum / static_cast<float>(blacks_.size()));
}

/// The ringing of an edge must not pass for white, so only three equal pixels in a row count. Thin strokes
/// count if there is nothing nearly as bright.
void VgaPictureMaker::find_white(float noise) {
    constexpr std::size_t outliers = 8;
    std::vector<float> flats;
    std::vector<float> peaks;  // of each row
    for (std::size_t index = 0; index < blacks_.size(); ++index) {
        const float* levels = &pixels_[index * stride_];
        const float black = blacks_[index];
        peaks.push_back(std::reduce(levels, levels + mode_->across.total, black, std::ranges::max) - black);
        const float tolerance = 3 * noise + flatness * peaks.back();
        const float least =
            black + std::max({near_peak * peaks.back(), near_white * white_, least_lit_noises * noise});
        for (int x = 1; x + 1 < mode_->across.total; x += 3) {
            if (levels[x] > least && std::abs(levels[x] - levels[x - 1]) < tolerance &&
                std::abs(levels[x] - levels[x + 1]) < tolerance)
                flats.push_back((levels[x - 1] + levels[x] + levels[x + 1]) / 3 - black);
        }
    }
    const auto highest = [&](std::vector<float>& levels) {
        if (levels.size() <= outliers) return 0.0F;
        std::ranges::nth_element(levels, levels.begin() + outliers, std::greater{});
        return levels[outliers];
    };
    const float peak = highest(peaks) - 2 * noise;
    const float flat = highest(flats);
    std::erase_if(flats, [&](float level) { return level < (1 - same_white) * flat - 4 * noise; });
    const float found = flat > near_peak * peak          ? median_of(std::move(flats))
                        : peak > most_overshoot * white_ ? peak
                                                         : 0;
    if (found > least_lit_noises * noise && found > (1 + same_white) * white_) white_ = found;
}

/// Computers differ in their porches.
void VgaPictureMaker::find_place(float least_lit) {
    std::vector<int> in_columns(mode_->across.total);
    std::vector<int> in_lines(mode_->down.total);
    for (int colour = 0; colour < 3; ++colour) {
        for (int line = 0; line < mode_->down.total; ++line) {
            const float* levels = row(colour, line);
            const float least = blacks_[colour * mode_->down.total + line] + least_lit;
            int lit = 0;
            for (std::size_t x = 0; x < in_columns.size(); ++x) {
                in_columns[x] += levels[x] > least ? 1 : 0;
                lit += levels[x] > least ? 1 : 0;
            }
            in_lines[line] += lit;
        }
    }
    left_ = first_shown(in_columns, mode_->across, left_);
    top_ = first_shown(in_lines, mode_->down, top_);
}

av::Owned<AVFrame> VgaPictureMaker::make(SampleWindow& samples, const LineRun& lines) {
    constexpr int frames_between_adjustments = 4;
    const bool adjusts = frames_ == 0 || white_ == 0;
    frames_ = (frames_ + 1) % frames_between_adjustments;
    if (adjusts) find_phase(samples, lines);
    read_pixels(samples, lines);
    if (adjusts) {
        const float noise = measure_noise();
        if (!is_white_given_) find_white(noise);
        find_place(std::max(least_lit_white * white_, least_lit_noises * noise));
    }
    auto picture = new_sampled_picture(AV_PIX_FMT_GBRP10, mode_->across.shown, mode_->down.shown);
    const float gain = white_ > 0 ? kernels::highest_code / white_ : 0;
    for (int colour = 0; colour < 3; ++colour) {
        for (int y = 0; y < picture->height; ++y) {
            kernels::round_to_codes(row(colour, top_ + y) + left_, gain,
                                    -gain * blacks_[colour * mode_->down.total + top_ + y], picture->width,
                                    row_of<std::uint16_t>(*picture, colour, y));
        }
    }
    return picture;
}

}  // namespace paneldrive
