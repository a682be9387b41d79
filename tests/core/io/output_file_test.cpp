#include "core/io/output_file.hpp"

#include <unistd.h>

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

TEST_CASE("a set that cannot be published whole is taken back, and the old files return") {
    const Scratch scratch;
    must("echo old > a; echo outdated > b");
    {
        OutputSet outputs(true);
        outputs.remove_on_commit("b");
        for (const char* name : {"a", "c", "d"}) outputs.add(name).write("new");
        outputs.add_folder("deep/er");
        std::filesystem::create_directory("d");
        check_says(error_of([&] { outputs.commit(); }), {"cannot write d"});
    }
    CHECK(listing() == "a b d");
    CHECK(must("cat a b") == "old\noutdated\n");
}

TEST_CASE("links to nothing are followed, and links in a loop or to another output are refused") {
    const Scratch scratch;
    must("mkdir sub; ln -s sub/next link; ln -s real sub/next; ln -s sub/made folder; ln -s loop loop");
    OutputSet outputs(false);
    outputs.add("link").write("new");
    outputs.add_folder("folder/");
    check_says(error_of([&] { outputs.add("./sub/real"); }), {"two outputs"});
    check_says(error_of([&] { outputs.add("loop"); }), {"form a loop"});
    outputs.commit();
    CHECK(must("test -L link; test -L sub/next; test -d sub/made; cat sub/real") == "new");
}

TEST_CASE("a replaced file keeps its mode and, for root, its owner") {
    const Scratch scratch;
    must(geteuid() == 0 ? "touch a; chmod 640 a; chown 123:456 a" : "touch a; chmod 640 a");
    const std::string before = must("stat -c '%a %u %g' a");
    write_whole_file("a", "new", true);
    CHECK(must("stat -c '%a %u %g' a; cat a") == before + "new");
}

}  // namespace
}  // namespace paneldrive::test
