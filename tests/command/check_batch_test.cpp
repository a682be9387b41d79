// check on several streams, and on the folder of a batch.

#include <nlohmann/json.hpp>

#include "core/base/words.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

Words streams_in_batch_report(const std::string& arguments) {
    const auto report = nlohmann::json::parse(shell("paneldrive check --json " + arguments).out);
    Words streams;
    for (const auto& stream : report.at("streams"))
        streams.push_back(stream.at("stream").get<std::string>() +
                          (stream.at("ok") == true ? "" : " failed"));
    return streams;
}

TEST_CASE("check gives each of several streams its verdict, and fails if one does") {
    const Scratch scratch;
    must("paneldrive pattern bars -p acx306ak -o b/ && mv b/*.raw b/a.raw && mv b/*.raw.json b/a.raw.json");
    must("paneldrive pattern white -p acx306ak -f pins -o b/pins");
    check_says(must("paneldrive check b"),
               {"PASS     b/a.raw: acx306ak ntsc, 2 fields", "PASS     b/pins:", "PASS: 2 of 2"});
    CHECK(streams_in_batch_report("b/*") == Words{"b/a.raw", "b/pins"});
    CHECK(has(must("paneldrive check b/pins"), "tdHst"));

    must("head -c -20 b/a.raw > b/cut.raw; cp b/a.raw.json b/cut.raw.json; cp b/a.raw.json b/gone.raw.json");
    const Outcome text = shell("paneldrive check b");
    CHECK(text.status == 1);
    check_says(text.out,
               {"FAIL     b/cut.raw", "its description says", "ERROR    b/gone.raw", "FAIL: 2 of 4"});
    CHECK(streams_in_batch_report("b") ==
          Words{"b/a.raw", "b/cut.raw failed", "b/gone.raw failed", "b/pins"});
    const Outcome quiet = shell("paneldrive check -q b/cut.raw b/a.raw");
    CHECK(quiet.status == 1);
    CHECK(quiet.out.empty());
    check_says(quiet.err, {"b/cut.raw: seam"});
    CHECK(shell("paneldrive check b -p acx999").status == 2);
}

TEST_CASE("in a folder the files of one rig are checked together, and an empty folder does not pass") {
    const Scratch scratch;
    must("mkdir empty rig");
    must("paneldrive pattern bars -p acx302ak --rig $SOURCE/samples/rig-bench.toml -f raw -o rig/s.raw");
    CHECK(split(trim(must("ls rig/*.raw")), '\n').size() == 3);
    CHECK(streams_in_batch_report("rig").size() == 1);
    const Outcome empty = shell("paneldrive check empty");
    CHECK(empty.status == 1);
    check_says(empty.out, {"holds no stream"});
}

TEST_CASE("preview and plot say that a batch's folder is not one stream") {
    const Scratch scratch;
    must("paneldrive pattern bars -p acx306ak -o b/");
    for (const char* command : {"preview b -o p.png", "plot b/index.json -o p.svg"})
        check_says(shell(fmt::format("paneldrive {}", command)).err, {"folder of a batch", "such as b/"});
}

}  // namespace
}  // namespace paneldrive::test
