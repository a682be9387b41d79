#include <random>

#include "core/base/little_endian.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

const std::string make_logic_stream = "paneldrive pattern bars -q -p acx306ak --pins HST,HCK1,VST,VCK -o ";
const std::string check_logic_stream = "paneldrive check -p acx306ak -m ntsc --pins HST,HCK1,VST,VCK ";

TEST_CASE("gzip is read from files and pipes, and never passes when it is cut short or damaged") {
    const Scratch scratch;
    for (const std::string name : {"s.raw", "s.wav", "s.vcd"}) {
        must(fmt::format("{0}{1}; gzip -1 {1}", make_logic_stream, name));
        check_says(check(name + ".gz").table, {"PASS", "33.37 ms"});
        check_says(must(fmt::format("cat {}.gz | {}-", name, check_logic_stream)), {"PASS", "33.37 ms"});
    }
    must("zcat s.vcd.gz | split -b 300k --filter='gzip -1' > parts.gz; head -c -4 s.vcd.gz > short.vcd.gz");
    check_says(check("parts.gz").table, {"PASS", "33.37 ms"});
    check_says(error_of([] { check("short.vcd.gz"); }), {"gzip", "cut short"});
    std::string damaged = read_file("s.vcd.gz");
    damaged[damaged.size() - 6] ^= 1;
    write_file("s.vcd.gz", damaged);
    check_says(error_of([] { check("s.vcd.gz"); }), {"gzip", "damaged"});
}

TEST_CASE("a WAV on a pipe may have a long header") {
    const Scratch scratch;
    must(make_logic_stream + "s.wav");
    constexpr std::int64_t junk_bytes = 3 << 20;
    const std::string chunks = "WAVEJUNK" + little_endian({{junk_bytes, 4}}) + std::string(junk_bytes, '\0') +
                               read_file("s.wav").substr(12);
    write_file("long.wav", "RIFF" + little_endian({{std::ssize(chunks), 4}}) + chunks);
    check_says(must("cat long.wav | " + check_logic_stream + "-"), {"PASS", "33.37 ms"});
}

TEST_CASE("a WAV on a pipe ends where its samples do, and other kinds of sample are refused by name") {
    const Scratch scratch;
    must(make_logic_stream + "s.wav");
    check_says(must("{ cat s.wav; printf 'LIST%0999d' 0; } | " + check_logic_stream + "-"), {"PASS"});
    for (const auto& [encoding, name] : {std::pair("-b 32 -e signed", "32-bit integer"),
                                         {"-b 24", "24-bit integer"},
                                         {"-e a-law", "compressed"}}) {
        must(fmt::format("sox s.wav {} other.wav trim 0 100s", encoding));
        for (const char* input : {"other.wav", "- < other.wav"})
            check_says(shell(check_logic_stream + input).err, {name, "sox"});
    }
    check_says(shell(check_logic_stream + "-f raw - < s.wav").err, {"is a WAV, not raw"});
}

TEST_CASE("a WAV or RF64 of unknown length is read to its end, from a file, a pipe and gzip") {
    const Scratch scratch;
    must(make_logic_stream + "s.wav");
    // On a pipe, FFmpeg states a length of 0xFFFFFFFF for WAV, and of 0 for RF64.
    for (const char* rf64 : {"never", "always"}) {
        must(fmt::format("ffmpeg -nostdin -v error -i s.wav -rf64 {} -f wav - | cat > o.wav; gzip -1kf o.wav",
                         rf64));
        for (const char* input : {"o.wav", "- < o.wav", "o.wav.gz"})
            check_says(must(check_logic_stream + input), {"PASS", "33.37 ms"});
    }
}

TEST_CASE("other formats are refused by name, with a remedy") {
    const Scratch scratch;
    write_file("d.vcd",
               "$timescale 1ns $end\n$var wire 1 a HST $end\n$enddefinitions $end\n#0\n0a\n#5\n1a\n");
    std::mt19937 random(1);
    std::string noise(4096, '\0');
    for (char& byte : noise) byte = static_cast<char>(random());
    write_file("noise", noise);
    for (const auto& [maker, words] :
         {std::pair("vcd2fst d.vcd made > /dev/null",
                    "FST dump, which cannot be read here; convert it with `fst2vcd"),
          {"vcd2fst -c d.vcd made > /dev/null", "FST"},
          {"xz < d.vcd > made", "xzcat"},
          {"tar czf made d.vcd", "tar archive"},
          {"gzip < d.vcd | gzip > made", "twice"},
          {"{ printf '<SALEAE>'; cat noise; } > made", "Saleae"},
          {"{ printf AG10; cat noise; } > made", "Keysight"},
          {"cp noise made", "does not look like raw samples"}}) {
        must(fmt::format("{}; cp made made.bin", maker));
        for (const char* input : {"made.bin", "- < made"})
            check_says(shell(check_logic_stream + input).err, {words});
    }
    check_says(shell("cp noise vsim.wlf; " + check_logic_stream + "vsim.wlf").err, {"wlf2vcd"});
}

}  // namespace
}  // namespace paneldrive::test
