#include "core/panel/panel_file.hpp"
#include "core/panel/vt_table.hpp"
#include "support/datasheets.hpp"
#include "support/scratch.hpp"
#include "support/variants.hpp"

namespace paneldrive::test {
namespace {

const char* const clean_table = "Volts,T\n0.5,1\n1,0.98\n1.5,0.85\n2,0.4\n2.5,0.08\n3,0.02\n4,0.005\n";

VtCurves table_curves(const std::string& text, std::string* said = nullptr) {
    Caller caller;
    if (said != nullptr) caller.notice = [=](const std::string& notice) { *said += notice; };
    return read_vt_table(InputFile("vt.csv", text), load_panel("acx302ak"), caller);
}

std::vector<double> traced(const VtCurve& curve) {
    std::vector<double> volts;
    for (int i = 0; i <= 1000; ++i) volts.push_back(curve.amplitude_at_light(i / 1000.0));
    return volts;
}

bool falls_strictly(const VtCurve& curve) {
    const std::vector<double> volts = traced(curve);
    return std::ranges::adjacent_find(volts, std::less_equal()) == volts.end();
}

TEST_CASE("the datasheet's curve falls strictly from black to white, without a kink") {
    for (const Raster& raster : all_rasters()) {
        for (const VtCurve& curve : datasheet_curves(load_panel(raster.sheet->name), 25)) {
            CHECK(falls_strictly(curve));
            CHECK(curve.amplitude_at_light(0) == doctest::Approx(raster.sheet->black_volts));
            CHECK(curve.amplitude_at_light(1) == doctest::Approx(0.5));
            for (const double knot : {0.1, 0.5, 0.9}) {
                const auto slope = [&](double step) {
                    return (curve.amplitude_at_transmittance(knot + step) -
                            curve.amplitude_at_transmittance(knot)) /
                           step;
                };
                CHECK(slope(1e-6) == doctest::Approx(slope(-1e-6)).epsilon(1e-3));
            }
        }
    }
}

TEST_CASE("temperature moves the curve between the datasheet's two") {
    const Panel panel = load_panel("lcx027akb");
    CHECK(datasheet_curves(panel, 60)[1].amplitude_at_transmittance(0.5) == doctest::Approx(2.0));
    CHECK(datasheet_curves(panel, 42.5)[1].amplitude_at_transmittance(0.1) == doctest::Approx(2.55));
    CHECK(datasheet_curves(load_panel("lcx026ale"), 60)[2].amplitude_at_transmittance(0.9) ==
          doctest::Approx(1.5));
    CHECK_THROWS_AS(datasheet_curves(panel, 298), UsageError);
}

TEST_CASE("a measured curve goes through its points, for each colour") {
    CHECK(table_curves(clean_table)[0].amplitude_at_transmittance(0.4) == doctest::Approx(2));
    const VtCurves curves = table_curves("V;Blue;Green;Red\n0.5;80;80;80\n2;24;40;16\n4;1;1;1\n");
    CHECK(curves[0].amplitude_at_transmittance(0.2) == doctest::Approx(2));
    CHECK(curves[1].amplitude_at_transmittance(0.5) == doctest::Approx(2));
    CHECK(curves[2].amplitude_at_transmittance(0.3) == doctest::Approx(2));
}

TEST_CASE("a table gives the same curve however it was saved or typed") {
    const std::string text = clean_table;
    const std::string rows = text.substr(text.find('\n') + 1);
    auto forms = saved_forms(text);
    forms.insert(
        forms.end(),
        {{"tabs", replace_all(text, ",", "\t")},
         {"spaces", replace_all(text, ",", "   ")},
         {"decimal commas", replace_all(replace_all(text, ",", ";"), ".", ",")},
         {"quoted decimal commas",
          "\"0,5\",1\n1,\"0,98\"\n\"1,5\",\"0,85\"\n2,\"0,4\"\n\"2,5\",\"0,08\"\n3,\"0,02\"\n4,\"0,005\"\n"},
         {"title",
          "Panel 3 at 25 \xB0"
          "C,\n2026-01-02,\n,\n" +
              text + ",\n"},
         {"no header", rows},
         {"remarks", replace_all(replace_all(text, "T\n", "T,Note\n"), "5\n", "5,checked twice\n")},
         {"units", replace_all(rows, ",", " V,")},
         {"percent, falling", "4,0.5%\n3,2%\n2.5,8%\n2,40 %\n1.5,85%\n1,98%\n0.5,100%\n"},
         {"millivolts, swapped",
          "Light (cd/m2),Amplitude (mV)\n200,500\n196,1000\n170,1500\n80,2000\n16,2500\n4,3000\n1,4000\n"}});
    const std::vector<double> clean = traced(table_curves(text)[1]);
    for (const auto& form : forms) CHECK_MESSAGE((traced(table_curves(form.second)[1]) == clean), form.first);
}

TEST_CASE("noise is smoothed into a monotone curve, with a notice") {
    std::string said;
    const VtCurves curves =
        table_curves("0,99.5\n0.5,99\n0.8,100\n1,99.2\n2,40\n2,41\n3,0.9\n3.5,1.1\n4,0.4\n4.5,0.5\n", &said);
    check_says(said, {"vt.csv", "smoothed"});
    CHECK(falls_strictly(curves[1]));
    CHECK(curves[1].amplitude_at_light(1) == doctest::Approx(0.5));
    CHECK(curves[1].amplitude_at_light(0) == doctest::Approx(4));
    CHECK(curves[1].amplitude_at_transmittance(0.405) == doctest::Approx(2).epsilon(0.005));
}

TEST_CASE("a wrong table is refused at its line") {
    const auto refusal = [](std::string_view from, std::string_view to) {
        return error_of([&] { table_curves(replace_all(clean_table, from, to)); });
    };
    check_says(refusal("4,0.005", "9.5,0.005"), {"vt.csv:8:", "9.5 V", "4.5"});
    check_says(refusal("2.5,0.08", "2.5,0.8"), {"vt.csv:", "more than noise"});
    check_says(refusal("2,0.4", "2,O.4"), {"vt.csv:5:", "O.4"});
    check_says(refusal("0.5,1", "0.5,l"), {"vt.csv:2:"});
    check_says(refusal("0.5,1", "n/a,1"), {"vt.csv:2:"});
    check_says(refusal("2,0.4", "#DIV/0!,0.4"), {"vt.csv:5:"});
    check_says(refusal("2,0.4", "2"), {"vt.csv:5:", "cells"});
    check_says(error_of([] { table_curves("V,T\n0,5,1,0\n2,0,0,4\n4,0,0,1\n"); }),
               {"vt.csv:2:", "semicolons"});
    check_says(error_of([] { table_curves("0.5,0\n2,0.5\n4,1\n"); }), {"normally white"});
    std::string endless;
    for (int i = 0; i < 80'000; ++i) endless += "1,1\n";
    check_says(error_of([&] { table_curves(endless); }), {"limit"});
}

}  // namespace
}  // namespace paneldrive::test
