#include "bench/bringup/answer.hpp"

#include "bench/bringup/position.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

TEST_CASE("four readings are understood however they are typed") {
    for (const char* line :
         {"4 7 1 12", " 4,7,1,12.", "4; 7; 01; 12\r", "4/7/1/12", "4-7-1-12", "\uFEFF4\u00A07\t1 12",
          "L4 R7 T1 B12", "top=1 bottom=12 left=4 right=7", "Left: 4, Right: 7, Top: 1 and Bottom: 12",
          "12 bottom, 1 top, 7 right, 4 left"}) {
        CAPTURE(std::string(line));
        CHECK(Answer(line).ruler_readings(16) == std::array{4, 7, 1, 12});
    }
    CHECK(Answer("X 0 none 0").ruler_readings(16) == std::array{16, 0, 16, 0});
    CHECK(!Answer("X 0 none 0").says_no_picture());
}

TEST_CASE("readings that could mean something else are not taken") {
    for (const char* line : {"", "4 7 1", "4 7 1 7 7", "4.5 7 1 7", "-1 7 1 7", "4 7 1 16", "4 7 ? 1 7",
                             "4717", "l4 l7 t1 b7", "top 1, 4 7 7", "4 7 1 not 7", "4 or 7 1 7", "4 7 1 7?",
                             "4 7 ~1 7", "maybe 4 7 1 7", "4 7 1 99999999999999999999999"}) {
        CHECK_MESSAGE(!Answer(line).ruler_readings(16), std::string(line));
    }
}

TEST_CASE("labels come in any order and case, but only one of each kind") {
    for (const char* line : {"2 C", "c2", "2,c", "Patch 2 and patch C."}) {
        CHECK(Answer(line).label('1', 2) == 1);
        CHECK(Answer(line).label('a', 6) == 2);
    }
    CHECK(!Answer("3").label('1', 2));
    CHECK(!Answer("0").label('1', 2));
    CHECK(!Answer("12").label('1', 2));
    CHECK(!Answer("a or b").label('a', 2));
    CHECK(!Answer("c").label('a', 2));
}

TEST_CASE("a denial or a doubt is no answer") {
    for (const char* line : {"1 not b", "1, no b", "1 !b", "1 -b", "1 anything but b", "1 b?", "1 maybe b",
                             "1 isn't b", "1 nicht b", "1 не b", "1 ≠ b", "1 b or ?", "1 has a gap"}) {
        CHECK_MESSAGE(!Answer(line).label('a', 6), std::string(line));
        CHECK_MESSAGE(!Answer(line).cannot_tell(), std::string(line));
    }
    for (const char* line : {"not white", "no idea", "white bars on black"})
        CHECK_MESSAGE(!Answer(line).says_no_picture(), std::string(line));
    for (const char* line : {"None.", "no picture", "white with a dark strip"})
        CHECK_MESSAGE(Answer(line).says_no_picture(), std::string(line));
}

TEST_CASE("a yes must be a plain one") {
    for (const char* line : {"y", "YES", "Yes, it is.", "ok"}) CHECK(Answer(line).yes_or_no() == true);
    for (const char* line : {"n", "No!", "none"}) CHECK(Answer(line).yes_or_no() == false);
    for (const char* line : {"", "maybe", "not ok", "yes and no", "yes, but blurred", "yes?",
                             "yes except one", "almost ok", "no idea", "1"})
        CHECK(!Answer(line).yes_or_no());
}

TEST_CASE("two opposite readings give the offset whatever the bezel hides") {
    constexpr Overscan overscan{4, 7};
    for (int steps = -3; steps <= 6; ++steps) {
        for (int bezel = 0; bezel <= 4; ++bezel) {
            const Offset offset = offset_of(4 + steps + bezel, 7 - steps + bezel, overscan);
            CHECK(offset.steps == steps);
            CHECK(offset.certainty == Offset::Certainty::exact);
        }
    }
    CHECK(offset_of(5, 7, overscan).certainty == Offset::Certainty::uneven);
    CHECK(offset_of(3, 7, overscan).certainty == Offset::Certainty::impossible);
    CHECK(offset_of(13, 0, overscan).certainty == Offset::Certainty::off_scale);
}

}  // namespace
}  // namespace paneldrive::test
