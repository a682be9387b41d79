#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

TEST_CASE("a batch refuses a mode or a pattern that none of its panels has") {
    const Scratch scratch;
    const Outcome mode = shell("paneldrive pattern bars -p all -m ntsc,pla -o out");
    CHECK(mode.status == 2);
    check_says(mode.err, {"'pla'", "did you mean 'pal'"});
    const Outcome name = shell("paneldrive pattern bars chroma-red -p all -m svga -o out");
    CHECK(name.status == 2);
    check_says(name.err, {"chroma-red"});
    CHECK(listing().empty());
}

TEST_CASE("a batch refuses two panels of one name, and makes a repeated panel or mode once") {
    const Scratch scratch;
    must("paneldrive info -p acx306ak --toml | sed 's/^group_lead = 2/group_lead = 3/' > mine.toml");
    const Outcome twins = shell("paneldrive pattern bars -p acx306ak,mine.toml -y -o out");
    CHECK(twins.status == 2);
    check_says(twins.err, {"mine.toml", "both named acx306ak", "change `name`"});
    CHECK(must("paneldrive pattern bars -q -p acx306ak,acx306ak -m ntsc,NTSC -o out/; cd out; echo *.raw") ==
          "bars-acx306ak-ntsc.raw\n");
}

TEST_CASE("batches and bringup give each warning once") {
    const Scratch scratch;
    const std::string rig = " --rig ice40 --pins GREEN,HST 2>&1 | grep -c -e '--pins leaves out'";
    CHECK(must("paneldrive pattern bars white -p acx302ak,lcx027akb -o out" + rig) == "2\n");
    CHECK(must("paneldrive bringup -p acx306ak -o candidates" + rig) == "1\n");
}

}  // namespace
}  // namespace paneldrive::test
