// What `paneldrive calibrate` prints and draws.

#include "bench/calibrate/vt_calibration.hpp"

#include <algorithm>

#include "core/base/error.hpp"
#include "core/panel/vt_curve.hpp"
#include "input/source/transfer.hpp"

namespace paneldrive {
namespace {

/// One of the drawing's two charts, with amplitude across.
class VtChart {
public:
    static constexpr double width = 420;
    static constexpr double height = 340;
    static constexpr double top = 70;

    /// `height_of` takes a transmittance to the part of the chart's height at which it is drawn.
    VtChart(double left, const Panel& panel, std::function<double(double)> height_of)
        : left_(left), panel_(&panel), height_of_(std::move(height_of)) {}

    /// `marks` are the labels of the upright axis, whose top is `full`.
    [[nodiscard]] std::string frame(std::string_view title, const std::vector<int>& marks,
                                    double full) const {
        std::string svg =
            fmt::format("<text x='{}' y='{}' font-weight='bold'>{}</text>\n", left_, top - 12, title);
        for (const int mark : marks) {
            const double y = top + height * (1 - mark / full);
            svg += fmt::format(
                "<path d='M{} {:.1f}h{}' stroke='#ddd'/><text x='{}' y='{:.1f}' "
                "text-anchor='end'>{}</text>\n",
                left_, y, width, left_ - 6, y + 4, mark);
        }
        const double tick_volts = 0.5 * std::ceil((panel_->black_volts - panel_->white_volts) / 5);
        for (auto tick = static_cast<int>(std::ceil(panel_->white_volts / tick_volts));
             tick * tick_volts <= panel_->black_volts; ++tick) {
            svg += fmt::format(
                "<path d='M{0:.1f} {1}v{2}' stroke='#ddd'/><text x='{0:.1f}' y='{3}' "
                "text-anchor='middle'>{4:g}</text>\n",
                x_of(tick * tick_volts), top, height, top + height + 18, tick * tick_volts);
        }
        return svg + fmt::format("<text x='{}' y='{}' text-anchor='middle'>Amplitude, V</text>\n",
                                 left_ + width / 2, top + height + 38);
    }

    [[nodiscard]] std::string curve(const VtCurve& vt, std::string_view style) const {
        Words points;
        for (int grey = 255; grey >= 0; grey -= grey > 250 || grey < 11 ? 1 : 4) {
            const double transmittance =
                std::lerp(vt.points().back().transmittance, 1, light_of_code({}, grey / 255.0));
            points.push_back(fmt::format("{:.1f},{:.1f}", x_of(vt.amplitude_at_transmittance(transmittance)),
                                         y_of(transmittance)));
        }
        return fmt::format("<polyline fill='none' {} points='{}'/>\n", style, join(points, " "));
    }

    [[nodiscard]] std::string dots(const std::vector<VtPoint>& readings) const {
        std::string path;
        for (const VtPoint& each : readings)
            path += fmt::format("M{:.1f} {:.1f}h.01", x_of(each.amplitude_volts), y_of(each.transmittance));
        return fmt::format("<path stroke-width='5' stroke-linecap='round' d='{}'/>\n", path);
    }

private:
    [[nodiscard]] double x_of(double volts) const {
        return left_ + width * (volts - panel_->white_volts) / (panel_->black_volts - panel_->white_volts);
    }
    [[nodiscard]] double y_of(double transmittance) const {
        return top + height * (1 - height_of_(transmittance));
    }

    double left_;
    const Panel* panel_;
    std::function<double(double)> height_of_;
};

std::string response_text(const std::optional<double>& time_s) {
    return time_s ? fmt::format("{:.0f} ms", *time_s * 1e3) : "not resolved by this recording";
}

}  // namespace

std::string calibration_text(const Calibration& calibration, const Panel& panel) {
    const VtCurves filed = panel_curves(panel, 25);
    std::vector<Words> rows{{"colour", "V90 (file)", "V50 (file)", "V10 (file)", "noise near black"}};
    for (const MeasuredCurve& measured : calibration.curves) {
        const VtCurve curve(measured.fit, panel.vt_shoulder);
        Words& row = rows.emplace_back(Words{colour_spelling.name(measured.colour)});
        for (const double part : {0.9, 0.5, 0.1}) {
            row.push_back(fmt::format("{:.3f} ({:.3f})", curve.amplitude_at_transmittance(part),
                                      filed.at(index_of(measured.colour)).amplitude_at_transmittance(part)));
        }
        row.push_back(fmt::format("{:.1f} of 255", measured.noise_greys));
    }
    return fmt::format(
        "{}: amplitudes in volts, from {:.1f} passes of the sweep\n{}\nRise, from 10 to 90 %: {}\nFall, from "
        "90 to 10 %: {}\n",
        panel.name, calibration.passes, align_columns(rows, "  "), response_text(calibration.response.rise_s),
        response_text(calibration.response.fall_s));
}

std::string calibration_svg(const Calibration& calibration, const Panel& panel) {
    constexpr std::array inks{"#d22", "#182", "#24d"};
    const double black = 1 / panel.optics.front().contrast;
    const auto grey_of = [&](double transmittance) {
        const double light = (transmittance - black) / (1 - black);
        return std::copysign(code_of_light({}, std::abs(light)), light);
    };
    const std::array charts{VtChart(50, panel, std::identity()), VtChart(540, panel, grey_of)};
    std::string svg = fmt::format(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 990 465' width='990' height='465' "
        "font-family='sans-serif' font-size='13'>\n<rect width='100%' height='100%' fill='white'/>\n<text "
        "x='50' y='26' font-size='15'>V-T curves of the {}. Dots: the readings. Lines: the fit. Dashes: the "
        "datasheet at 25 C.</text>\n",
        panel.name);
    svg += charts[0].frame("Transmittance, %", {0, 10, 30, 50, 70, 90, 100}, 100);
    svg += charts[1].frame("The same as sRGB grey, which shows the dark end",
                           {0, 32, 64, 96, 128, 160, 192, 224, 255}, 255);
    const VtCurves datasheet = datasheet_curves(panel, 25);
    for (const MeasuredCurve& measured : calibration.curves) {
        svg += fmt::format("<g stroke='{}'>\n", inks.at(index_of(measured.colour)));
        for (const VtChart& chart : charts) {
            svg +=
                chart.curve(datasheet.at(index_of(measured.colour)), "stroke-dasharray='5 4' opacity='.7'") +
                chart.curve({measured.fit, panel.vt_shoulder}, "stroke-width='1.5'") +
                chart.dots(measured.readings);
        }
        svg += "</g>\n";
    }
    return svg + "</svg>\n";
}

}  // namespace paneldrive
