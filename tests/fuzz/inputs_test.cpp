// A file in inputs/ is for the parser that its name starts with. It is a seed, or it once broke that parser.

#include "fuzz/targets.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

TEST_CASE("the fuzzers' seeds are accepted, and every input, cut off anywhere, is accepted or refused") {
    int files = 0;
    for (const auto& entry : std::filesystem::directory_iterator(source_path("tests/fuzz/inputs"))) {
        const std::string name = entry.path().filename();
        const std::string target = name.substr(0, name.find('-'));
        const std::string bytes = read_file(entry.path());
        CAPTURE(name);
        for (std::size_t size = 0; size <= bytes.size(); ++size) {
            CAPTURE(size);
            CHECK_NOTHROW(error_of([&] { parse_as(target, bytes.substr(0, size)); }));
        }
        // A seed that is refused leads the fuzzer no further than the refusal.
        if (has(name, "-seed-")) CHECK(error_of([&] { parse_as(target, bytes); }) == "");
        ++files;
    }
    CHECK(files > 0);
}

}  // namespace
}  // namespace paneldrive::test
