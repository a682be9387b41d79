#include <map>
#include <nlohmann/json.hpp>
#include <thread>

#include "support/raw_stream.hpp"

namespace paneldrive::test {
namespace {

/// A sink that keeps all that it is given.
struct KeptStreams {
    std::vector<RecordLayout> layouts;
    std::map<std::size_t, std::string> bytes;

    StreamOptions take_from(StreamOptions options) {
        options.output.clear();
        options.sink.start = [this](const RecordLayout& layout) { layouts.push_back(layout); };
        options.sink.write = [this, caller = std::this_thread::get_id()](const RecordBlock& block) {
            CHECK(std::this_thread::get_id() == caller);
            bytes[block.stream].append(reinterpret_cast<const char*>(block.data),
                                       block.records * layouts.at(block.stream).record_bytes);
            return true;
        };
        return options;
    }
};

TEST_CASE("a sink gets the bytes of the raw file, and a layout that finds every pin in them") {
    const Scratch scratch;
    StreamOptions options = options_for("acx306ak", "ntsc");
    options.fields = 4;
    options.loops = 2;
    KeptStreams kept;
    const Summary summary = convert(source_path("samples/clip.mp4"), kept.take_from(options));
    CHECK(listing().empty());
    convert(source_path("samples/clip.mp4"), options);
    const RawStream file;
    REQUIRE(kept.layouts.size() == 1);
    const RecordLayout& layout = kept.layouts[0];
    CHECK((kept.bytes[0] == file.bytes));
    CHECK(summary.bytes == std::ssize(file.bytes));
    CHECK(summary.fields == 8);
    CHECK(summary.outputs.empty());
    CHECK(nlohmann::json::parse(layout.description_json).at("panel") == "acx306ak");
    CHECK(layout.analog.size() == 4);
    CHECK(layout.logic.size() == 9);
    for (Sample at = 0; at < 4000; at += 7) {
        const char* record = &file.bytes[at * layout.record_bytes];
        for (const RecordBit& pin : layout.logic)
            CHECK((((record[pin.offset_bytes] >> pin.bit) & 1) != 0) == file.level(pin.pin, at));
        for (const RecordChannel& channel : layout.analog) {
            std::int16_t code = 0;
            std::memcpy(&code, record + channel.offset_bytes, sizeof code);
            CHECK(channel.volts_at_zero + code * channel.volts_per_code ==
                  doctest::Approx(file.volts(channel.pin, at)));
        }
    }
}

TEST_CASE("a sink gets each of several streams under its name") {
    const Scratch scratch;
    StreamOptions options = options_for("lcx026ale", "pc98");
    options.color = "rgb";
    options.pins = {"SIG1"};
    KeptStreams kept;
    pattern("bars", kept.take_from(options));
    pattern("bars", options);
    REQUIRE(names_of(kept.layouts) == Words{"red", "green", "blue"});
    for (const RecordLayout& layout : kept.layouts)
        CHECK((kept.bytes[layout.stream] == read_file("s." + layout.name + ".raw")));
}

TEST_CASE("a sink can stop an endless run, and its exception comes out of the call") {
    StreamOptions options{.panel = "acx306ak", .loops = std::nullopt};
    std::int64_t records = 0;
    int blocks = 0;
    options.sink.write = [&](const RecordBlock& block) {
        records += static_cast<std::int64_t>(block.records);
        return ++blocks < 50;
    };
    const Summary summary = pattern("bars", options);
    CHECK(blocks == 50);
    CHECK(summary.stopped);
    CHECK(summary.samples == records);
    options.sink.write = [](const RecordBlock&) -> bool { throw std::domain_error("no device"); };
    CHECK_THROWS_WITH_AS(convert(source_path("samples/clip.mp4"), options), "no device", std::domain_error);
    options.output = "-";
    check_says(error_of([&] { pattern("bars", options); }), {"leave --output and --format empty"});
}

TEST_CASE("the library's errors name the flags, and wrong usage has a type of its own") {
    const Scratch scratch;
    StreamOptions options = options_for("acx306ak");
    options.fields = 2;
    options.duration_s = 1;
    CHECK_THROWS_WITH_AS(pattern("bars", options), "give --fields or --duration, not both", UsageError);
}

}  // namespace
}  // namespace paneldrive::test
