#include "core/io/sound_file.hpp"

#include <numeric>

#include "core/base/little_endian.hpp"
#include "core/base/words.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

constexpr int ramp_samples = 20'000;

std::string ramp_bytes() {
    std::string bytes;
    for (int i = 0; i < ramp_samples; ++i) bytes += little_endian({{i, 2}});
    return bytes;
}

std::string wav_header_stating(std::int64_t data_bytes) {
    return "RIFF" + little_endian({{data_bytes + 36, 4}}) + "WAVEfmt " +
           little_endian({{16, 4}, {1, 2}, {1, 2}, {8000, 4}, {16'000, 4}, {2, 2}, {16, 2}}) + "data" +
           little_endian({{data_bytes, 4}});
}

/// From a file, and from memory, which behaves as a pipe does.
void check_ramp(const std::string& bytes, int samples = ramp_samples, bool is_damaged = false) {
    write_file("sound", bytes);
    for (const bool is_file : {true, false}) {
        CAPTURE(is_file);
        SoundFile sound(is_file ? InputFile("sound") : InputFile("pipe", bytes));
        REQUIRE(sound.refusal() == "");
        std::vector<short> got(2 * ramp_samples);
        got.resize(sound.read(std::span(got)));
        std::vector<short> wanted(samples);
        std::iota(wanted.begin(), wanted.end(), 0);
        CHECK(got.size() == wanted.size());
        CHECK(got == wanted);
        CHECK(sound.is_damaged() == is_damaged);
    }
}

TEST_CASE("a WAV is read to its true end, whatever length it states") {
    const Scratch scratch;
    for (const std::int64_t stated :
         {0L, 2L, 1001L, 2L * 0x4141, 40'000L, 0x7FFFF000L, 0x80000000L, 0xFFFFFFFFL}) {
        CAPTURE(stated);
        check_ramp(wav_header_stating(stated) + ramp_bytes());
    }
    check_ramp(wav_header_stating(40'002) + ramp_bytes(), ramp_samples, true);
    check_ramp(wav_header_stating(3'000'000'000) + ramp_bytes(), ramp_samples, true);
}

TEST_CASE("chunks, tags and padding behind a WAV's samples are no samples") {
    const Scratch scratch;
    const std::string odd_chunk = "auxi" + little_endian({{3, 4}}) + "abc" + '\0';
    for (const std::string& trailer :
         {odd_chunk, odd_chunk + "id3 " + little_endian({{2, 4}}) + "ab", "TAG" + std::string(125, 'x'),
          "LIST" + little_endian({{4, 4}}) + "INFO", std::string(500, '\0')})
        check_ramp(wav_header_stating(40'000) + ramp_bytes() + trailer);
}

TEST_CASE("a WAV past 4 GiB has wrapped its length, and ends before its last chunk") {
    const Scratch scratch;
    constexpr std::int64_t data_bytes = (std::int64_t{1} << 32) + 1000;
    write_file("long.wav", wav_header_stating(data_bytes) + ramp_bytes());
    std::filesystem::resize_file("long.wav", 44 + data_bytes);  // a hole, which takes no room
    must(R"(printf 'LIST\4\0\0\0INFO' >> long.wav)");
    CHECK(SoundFile(InputFile("long.wav")).frames() == data_bytes / 2);
}

TEST_CASE("other formats are read whole as they are written to a pipe, and known when cut short") {
    const Scratch scratch;
    write_file("ramp.wav", wav_header_stating(40'000) + ramp_bytes());
    const Words kinds{"wav", "w64", "aiff", "au", "caf"};
    std::string outputs;
    for (const std::string& kind : kinds)
        outputs += fmt::format(" {1} whole.{0} -seekable 0 {1} piped.{0}", kind,
                               kind == "wav" ? "-rf64 always" : "");
    ffmpeg("-i ramp.wav" + outputs);
    for (const std::string& kind : kinds) {
        CAPTURE(kind);
        const std::string whole = read_file("whole." + kind);
        check_ramp(whole);
        if (kind != "caf") check_ramp(read_file("piped." + kind));  // libsndfile refuses its length of -1
        check_ramp(whole.substr(0, whole.size() - 2000), ramp_samples - 1000, true);
    }
    std::string aiff = read_file("whole.aiff");
    aiff[aiff.find("SSND") + 6] = 1;
    check_ramp(aiff);
}

TEST_CASE("FLAC is read past a count that has wrapped, and a tag behind it is no damage") {
    const Scratch scratch;
    write_file("ramp.s16", ramp_bytes());
    must("sox -t s16 -r 8000 ramp.s16 ramp.flac");
    std::string flac = read_file("ramp.flac");
    check_ramp(flac + "TAG" + std::string(125, 'x'));
    flac[24] = 1;  // of the count, in RFC 9639, 8.2
    check_ramp(flac);
    flac[23] = 1;
    check_ramp(flac, ramp_samples, true);
}

}  // namespace
}  // namespace paneldrive::test
