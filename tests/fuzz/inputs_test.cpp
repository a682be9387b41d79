#include "fuzz/targets.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

// Each file in found/ once broke the parser that its name starts with.
TEST_CASE("what the fuzzers found is now accepted or refused") {
    int files = 0;
    for (const auto& entry : std::filesystem::directory_iterator(source_path("tests/fuzz/found"))) {
        const std::string name = entry.path().filename();
        CAPTURE(name);
        CHECK_NOTHROW(error_of([&] { parse_as(name.substr(0, name.find('-')), read_file(entry.path())); }));
        ++files;
    }
    CHECK(files > 0);
}

}  // namespace
}  // namespace paneldrive::test
