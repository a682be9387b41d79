// The program's outputs where descriptors are closed, the file system fails, or a signal comes.

#include <csignal>

#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

const std::string small_pattern = "paneldrive pattern bars -p acx306ak ";
const std::string on_faulty_disk = "LD_PRELOAD=" BUILD_DIR "/tests/libfaulty_file_system.so ";

TEST_CASE("closed standard descriptors neither spoil an output nor swallow one") {
    const Scratch scratch;
    must(small_pattern + "-o s.raw; " + small_pattern + "-o a.raw 2>&-; " + small_pattern +
         "-o b.raw <&- >&- 2>&-; " + small_pattern +
         "-o - > c.raw 2>&-; for x in a b c; do cmp s.raw $x.raw; done");
    for (const std::string& command :
         {small_pattern + "-o -", small_pattern + "-o /dev/fd/1", std::string("paneldrive check s.raw")}) {
        const Outcome outcome = shell(command + " >&-");
        CHECK(outcome.status == 1);
        check_says(outcome.err, {"it is closed"});
    }
    CHECK(shell("paneldrive check - -p acx306ak -m ntsc <&-").status == 1);
}

TEST_CASE("every name of a terminal is refused, and every name of a redirection is written") {
    const Scratch scratch;
    must(small_pattern + "-o s.raw; ln -s /dev/stdout link; ln -s /dev/tty screen");
    for (const char* name : {"/dev/fd/1", "/proc/self/fd/1", "/dev/stderr", "link", "screen", "$(tty)"}) {
        CAPTURE(name);
        const Outcome outcome = shell(fmt::format("script -qec '{}-o {}' /dev/null", small_pattern, name));
        CHECK(outcome.status == 2);
        check_says(outcome.out.substr(0, 500), {"binary data to a terminal"});
    }
    must(small_pattern + "-o link > a; " + small_pattern + "-o /dev/fd/3 3> b; cmp a s.raw; cmp b s.raw");
}

TEST_CASE("-y removes the pin files of the earlier run, and nothing else") {
    const Scratch scratch;
    const auto files_after = [](const std::string& options) {
        return must(small_pattern + "-y -o out " + options + "; cd out; export LC_ALL=C; echo $(ls -A)");
    };
    must("mkdir out; touch out/BLUE.s16 out/notes.wav");
    CHECK(files_after("-f pins --pins RED,HST") == "BLUE.s16 HST.u8 RED.s16 notes.wav stream.json\n");
    CHECK(files_after("-f pins --pins RED --type u8") == "BLUE.s16 RED.u8 notes.wav stream.json\n");
    CHECK(files_after("-f wav-pins --pins VST,VCK") == "BLUE.s16 VCK.wav VST.wav notes.wav stream.json\n");
    CHECK(files_after("-f wav-pins --pins VCK") == "BLUE.s16 VCK.wav notes.wav stream.json\n");
    CHECK(shell(small_pattern + "-o out -f pins --pins HST").status == 1);
    write_file("out/stream.json", "not a description");
    CHECK(files_after("-f pins --pins HST") == "BLUE.s16 HST.u8 VCK.wav notes.wav stream.json\n");
}

// AddressSanitizer must be the first library that is loaded.
TEST_CASE("an error from close or rename fails the run, and the old files stay" * doctest::skip(SANITIZED)) {
    const Scratch scratch;
    must("echo old | tee s.raw s.raw.json s.wav s.sr");
    for (const auto& [fault, output] : {std::pair("close", "s.raw"),
                                        {"close", "s.wav"},
                                        {"close", "s.sr"},
                                        {"close", "-"},
                                        {"rename", "s.raw"},
                                        {"rename", "new/pins -f pins"}}) {
        const std::string script =
            fmt::format("FAULT={} {}{}-y -o {}", fault, on_faulty_disk, small_pattern, output);
        INFO(script);
        const Outcome outcome = shell(script);
        CHECK(outcome.status == 1);
        check_says(outcome.err, {"cannot write"});
        CHECK(listing() == "s.raw s.raw.json s.sr s.wav");
    }
    CHECK(must("cat s.*") == "old\nold\nold\nold\n");
    must(on_faulty_disk + small_pattern + "-y -o s.raw; paneldrive check s.raw");
    CHECK(listing() == "s.raw s.raw.json s.sr s.wav");
}

TEST_CASE("a fatal signal removes the hidden files where there are no nameless ones" *
          doctest::skip(SANITIZED)) {
    const Scratch scratch;
    for (const int signal : {SIGTERM, SIGHUP}) {
        const Outcome outcome = shell(
            fmt::format("{}env --default-signal {}--live --duration 20 --pins HST -f pins -o new/pins &\n"
                        "until compgen -G 'new/pins/.*.partial' || ! kill -0 $!; do sleep 0.02; done; kill "
                        "-{} $!; wait $!",
                        on_faulty_disk, small_pattern, signal));
        CHECK(has(outcome.out, ".partial"));
        CHECK(outcome.status == 128 + signal);
        CHECK(listing().empty());
    }
}

}  // namespace
}  // namespace paneldrive::test
