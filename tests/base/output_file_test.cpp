#include "base/output_file.hpp"

#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

TEST_CASE("files get their names together, and only when committed") {
    const Scratch scratch;
    OutputSet outputs(false);
    outputs.add("a").write("first");
    outputs.add("b").write("second");
    CHECK(!std::filesystem::exists("a"));
    outputs.commit();
    CHECK(listing() == "a b");
    CHECK(read_file("b") == "second");
}

TEST_CASE("a set that is dropped leaves the folder as it was") {
    const Scratch scratch;
    write_file("a", "old");
    {
        OutputSet outputs(true);
        outputs.add("a").write("new");
        outputs.add_folder("pins");
        outputs.add("pins/b").write("new");
    }
    CHECK(listing() == "a");
    CHECK(read_file("a") == "old");
}

TEST_CASE("a file that appears during the run is not replaced without leave") {
    const Scratch scratch;
    OutputSet outputs(false);
    outputs.add("a").write("ours");
    write_file("a", "theirs");
    check_says(error_of([&] { outputs.commit(); }), {"exists", "-y"});
    CHECK(read_file("a") == "theirs");
}

TEST_CASE("a link is followed, and an input is never an output under any name") {
    const Scratch scratch;
    must("echo old > real; ln -s real link; ln real hard");
    check_says(error_of([] { OutputSet(true, {"real"}).add("link"); }), {"also an input"});
    check_says(error_of([] { OutputSet(true, {"real"}).add("hard"); }), {"also an input"});
    write_whole_file("link", "new", true);
    CHECK(std::filesystem::is_symlink("link"));
    CHECK(read_file("real") == "new");
}

}  // namespace
}  // namespace paneldrive::test
