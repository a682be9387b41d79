// The Verilog in simulation. What it plays is compared with `-f raw`, and judged by `check`.

#include <random>

#include "player/player_stream.hpp"
#include "support/datasheets.hpp"

namespace paneldrive::test {
namespace {

void check_equals_raw(const Playback& playback, const PlayerStream& stream) {
    const auto samples = std::ssize(stream.raw) / static_cast<std::ptrdiff_t>(Playback::record_bytes);
    const auto first_wrong = std::ranges::mismatch(stream.raw, playback.records).in1 - stream.raw.begin();
    CHECK(first_wrong == std::ssize(stream.raw));
    CHECK(std::count(playback.starved.begin(), playback.starved.begin() + samples, true) == 0);
    CHECK(std::ranges::count(playback.clocks_by_sample, std::lround(48e6 / stream.rate_hz)) ==
          std::ssize(playback.clocks_by_sample));
}

void check_core_plays(const PlayerStream& stream) {
    SimulatedCore core;
    core.write(stream.dots);
    play_until(core, stream.raw.size() / Playback::record_bytes);
    check_equals_raw(core.playback(), stream);
}

TEST_CASE(
    "the core plays every mode as raw has it, at the manual's data rate and through the manual's stall") {
    const Scratch scratch;
    write_noise_ppm("noise.ppm");
    const std::string manual = read_file(source_path("docs/player.md"));
    for (const Raster& raster : all_rasters()) {
        INFO(raster.title());
        const Words row =
            split(line_after(manual, fmt::format("| {} | {} |", raster.sheet->name, raster.mode)), '|');
        const PlayerStream stream(
            fmt::format("convert noise.ppm --rig ice40 -p {} -m {}", raster.sheet->name, raster.mode));
        const auto row_bytes = static_cast<double>(stream.packets.back().start - stream.packets[1].end);
        const double megabytes = row_bytes / stream.pair_seconds() / 1e6;
        CHECK(stream.rate_hz == std::stod(row.at(0)) * 1e6);
        CHECK(fmt::format("{:.1f}", megabytes) == trim(row.at(1)));
        CHECK((megabytes < 30) == (raster.mode != "svga"));

        // Four stalls in the midst of the first field, each at another place in a row.
        SimulatedCore core;
        std::size_t sent = 0;
        for (std::size_t stall = 1; stall <= 4; ++stall) {
            const PacketInStream& packet = stream.packets[stall * raster.rows / 5];
            const std::size_t until = packet.start + (packet.end - packet.start) * stall / 4 - 1;
            core.write(stream.dots.substr(sent, until - sent));
            core.wait(std::stod(row.at(2)) / 1e3);
            sent = until;
        }
        core.write(stream.dots.substr(sent));
        play_until(core, stream.pair_samples);
        check_equals_raw(core.playback(), stream);
        const CheckResult result = check_playback(core.playback(), stream.pair_samples, stream);
        CHECK_MESSAGE(result.ok(), result.table);
    }
}

TEST_CASE("one core plays every direction, option, skew and bringup candidate") {
    const Scratch scratch;
    write_noise_ppm("noise.ppm");
    std::string rig = read_file(source_path("lib/output/rig/presets/ice40.toml"));
    rig = rig.substr(0, rig.find("channel = [")) + "channel = [\n";
    for (const int skew_ns : {0, 440, 60, 250, 130, 310, 500})
        rig += fmt::format("{{ gain = {}, skew_ns = {} }},\n", (skew_ns == 60 ? -3 : 3) * (1 + skew_ns / 1e4),
                           skew_ns);
    write_file("skewed.toml", rig + R"(]
        logic = [{pin = "HCK1", bit = 15, skew_ns = 60}, {pin = "HCK2", bit = 0}, {pin = "HST", bit = 9, skew_ns = 130},
                 {pin = "VCK", bit = 3, skew_ns = 250, invert = true}, {pin = "VST", bit = 4, skew_ns = -130}])");
    for (const std::string& options :
         Words{"--rig ice40 -p acx302ak -m pal --set wide.bands=fast --wide --vertical drop --scan-v up",
               "--rig ice40 -p lcx027akb -m ntsc --wide --vertical drop --scan-h left",
               "--rig skewed.toml -p lcx026ale -m pc98 --scan-h left --scan-v up",
               fmt::format("--rig ice40 -p acx306ak -m ntsc --phase delay --rate 16M {}", few_rows),
               fmt::format("--rig ice40 -p acx306ak -m ntsc --pins BLUE,HST,HCK1 {}", few_rows)}) {
        CAPTURE(options);
        check_core_plays(PlayerStream("convert noise.ppm " + options));
    }

    must(fmt::format(
        "for f in raw dots; do paneldrive bringup -q -p acx306ak --rig ice40 {} -f $f -o $f; done",
        few_rows));
    const Words candidates = split(trim(must("cd raw; basename -s .raw *.raw")), '\n');
    CHECK(candidates.size() > 25);
    for (const std::string& name : candidates) {
        CAPTURE(name);
        check_core_plays({"raw/" + name + ".raw", "dots/" + name + ".dots"});
    }
}

/// Reads a playback as the streams that were sent. Each of their rows must come once, in order and on its own
/// line; every other line must be black; and dots may come back only at the start of a pair of fields.
class PlaybackReader {
public:
    explicit PlaybackReader(const Playback& playback) : playback_(playback) {}

    /// The rows in the first `sent_bytes` of the stream. `black` is the same conversion of a black picture.
    void expect(const PlayerStream& stream, const PlayerStream& black, std::size_t sent_bytes) {
        if (sent_bytes < stream.packets[1].end) return;
        if (black_ != &black) expect_change_of_timing(black);
        const std::size_t line_bytes = stream.line_samples() * Playback::record_bytes;
        std::size_t pair = 0;
        for (std::size_t i = 2; stream.packets[i].kind == 'R' && stream.packets[i].end <= sent_bytes; ++i) {
            const std::size_t line = stream.packets[i].number(0, 2);
            if (i > 2 && line < stream.packets[i - 1].number(0, 2)) ++pair;
            const auto row = std::string_view(stream.raw)
                                 .substr((pair * stream.pair_lines + line) * line_bytes, line_bytes);
            while (line_ != line || !comes(row)) expect_black_line();
            REQUIRE(!playback_.starved[at_ + stream.line_samples() / 2]);
            finish_line();
        }
    }

    /// Goes on to the end of the pair, and returns the number of samples up to there.
    std::size_t finish_pair() {
        while (line_ != 0) expect_black_line();
        return at_;
    }
    [[nodiscard]] int resumptions() const { return resumptions_; }

private:
    [[nodiscard]] bool comes(std::string_view records) const {
        return std::string_view(playback_.records).substr(at_ * Playback::record_bytes).starts_with(records);
    }

    void expect_black_line() {
        const std::size_t line_bytes = black_->line_samples() * Playback::record_bytes;
        if (!comes(std::string_view(black_->raw).substr(line_ * line_bytes, line_bytes)))
            FAIL("line ", line_, " at sample ", at_, " of ", playback_.samples(),
                 " is neither its row nor black");
        finish_line();
    }

    void finish_line() {
        for (const std::size_t end = at_ + black_->line_samples(); at_ < end; ++at_) {
            if (at_ == 0 || playback_.starved[at_] || !playback_.starved[at_ - 1]) continue;
            REQUIRE((line_ == 0 && at_ + black_->line_samples() == end));
            ++resumptions_;
        }
        line_ = (line_ + 1) % black_->pair_lines;
    }

    /// Whole pairs of the old black, and then its last sample for at most 0.2 ms.
    void expect_change_of_timing(const PlayerStream& black) {
        if (black_ != nullptr) {
            finish_pair();
            while (comes(black_->raw)) at_ += black_->pair_samples;
            const std::string last = black_->raw.substr(black_->raw.size() - Playback::record_bytes);
            double clocks = 0;
            for (; playback_.starved.at(at_) && comes(last); ++at_)
                clocks += playback_.clocks_by_sample.at(at_);
            REQUIRE(clocks / SimulatedCore::clock_hz < 0.2e-3);
        }
        black_ = &black;
    }

    const Playback& playback_;
    const PlayerStream* black_ = nullptr;
    std::size_t at_ = 0;
    std::size_t line_ = 0;
    int resumptions_ = 0;
};

TEST_CASE("seeded stalls lose no row, break no window and leave no DC") {
    const Scratch scratch;
    write_noise_ppm("noise.ppm");
    for (const auto& [options, fields, stalls] :
         {std::tuple(fmt::format("-p acx306ak -m ntsc {}", few_rows), 40, 30),
          {"-p lcx026ale -m svga", 2, 2}}) {
        const PictureAndBlack made(options, fields);
        const std::string& dots = made.picture.dots;
        std::mt19937 random(fields);
        SimulatedCore core;
        for (int stall = 0, sent = 0; stall <= stalls; ++stall) {
            const auto share = static_cast<int>(dots.size()) / (stalls + 1);
            const auto count = stall < stalls ? share / 2 + random() % (share / 2) : dots.size();
            core.write(dots.substr(sent, count));
            core.wait(static_cast<double>(500 + random() % 4000) * 1e-6);
            sent += static_cast<int>(count);
        }
        core.wait(made.picture.pair_seconds() * (fields > 2 ? 2 : 0.5));

        PlaybackReader reader(core.playback());
        reader.expect(made.picture, made.black, dots.size());
        const CheckResult result = check_playback(core.playback(), reader.finish_pair(), made.picture);
        CHECK(reader.resumptions() >= std::max(2, stalls / 4));
        CHECK(core.late_rows() == reader.resumptions());
        CHECK(core.damaged_rows() == 0);
        CHECK_MESSAGE(result.ok(), result.table);
        CHECK(has(line_after(result.table, "\nDC "), " 0.000 "));
    }
}

TEST_CASE("after a cut at any byte the core plays black, and then the next stream") {
    const Scratch scratch;
    write_noise_ppm("noise.ppm");
    const auto small = fmt::format("-m ntsc {} ", few_rows);
    const std::array made{PictureAndBlack(small + "-p acx306ak"),
                          PictureAndBlack(small + "-p acx306ak --rate 16M"),
                          PictureAndBlack(small + "-p lcx027akb --set wide.rows=12")};
    std::mt19937 random(1);
    SimulatedCore core;
    std::vector<std::pair<const PictureAndBlack*, std::size_t>> sent;
    const auto send = [&](const PictureAndBlack& stream, std::size_t bytes, std::size_t from = 0) {
        core.write(stream.picture.dots.substr(from, bytes - from));
        sent.emplace_back(&stream, bytes);
        if (random() % 8 == 0) core.wait(static_cast<double>(random() % 2000) * 1e-6);
    };
    const auto cut_and_follow = [&](const auto& place_in) {
        const PictureAndBlack& cut = made.at(random() % made.size());
        send(cut, place_in(cut.picture.packets));
        const PictureAndBlack& whole = made.at(random() % made.size());
        // The description is longer than these packets, and would hide a core that only follows the lengths.
        send(whole, whole.picture.dots.size(), random() % 2 == 0 ? whole.picture.packets[1].start : 0);
    };
    // In the checksum before the timing and before the first row, at each byte of their heads, and then
    // anywhere.
    for (const std::size_t packet : {1, 2}) {
        for (std::size_t byte = 0; byte < 20; ++byte)
            cut_and_follow([&](const auto& packets) { return packets[packet].start - 4 + byte; });
    }
    for (const std::size_t packets_before : {1, 2, 34, 35}) {
        for (int trial = 0; trial < 6; ++trial)
            cut_and_follow(
                [&](const auto& packets) { return random() % packets.at(packets_before - 1).end; });
    }
    core.wait(20e-3);

    PlaybackReader reader(core.playback());
    for (const auto& [stream, bytes] : sent) reader.expect(stream->picture, stream->black, bytes);
    reader.finish_pair();
    CHECK(core.playback().starved.back());
}

TEST_CASE("streams with damaged timing, for another rig or of another version are passed over") {
    const Scratch scratch;
    write_noise_ppm("noise.ppm");
    const PictureAndBlack made(fmt::format("-p acx306ak -m ntsc {}", few_rows));
    const PlayerStream plain(fmt::format("convert noise.ppm -p acx306ak -m ntsc --type u8 {}", few_rows));
    std::string damaged_timing = made.picture.dots;
    damaged_timing[made.picture.packets[1].end - 20] ^= 1;
    const std::string foreign = plain.dots + replace_all(made.picture.dots, "\n\x1A\x01", "\n\x1A\x02");

    SimulatedCore core;
    core.write(foreign + damaged_timing);
    core.wait(2e-3);
    CHECK(core.power_changes().empty());
    core.write(made.picture.dots + foreign + made.picture.dots);
    core.wait(3 * made.picture.pair_seconds());
    PlaybackReader reader(core.playback());
    reader.expect(made.picture, made.black, SIZE_MAX);
    reader.expect(made.picture, made.black, SIZE_MAX);
    const CheckResult result = check_playback(core.playback(), reader.finish_pair(), made.picture);
    CHECK_MESSAGE(result.ok(), result.table);
}

TEST_CASE(
    "the board plays from an FT232H without a gap between streams, and scans on when its cable is pulled") {
    const Scratch scratch;
    write_noise_ppm("noise.ppm");
    const PictureAndBlack made(fmt::format("-p acx302ak -m ntsc --set wide.rows=12 {}", few_rows), 4);
    const std::string& dots = made.picture.dots;
    SimulatedBoard board;
    board.wait(50e-6);
    board.set_fifo_mode(true);
    board.write(dots + dots);
    play_until(board, 4 * made.picture.pair_samples);
    PlayerStream twice = made.picture;
    twice.raw += made.picture.raw;
    check_equals_raw(board.playback(), twice);

    const std::size_t cut = made.picture.packets[10].end + 100;
    board.write(dots.substr(0, cut));
    board.wait(100e-6);
    board.set_fifo_mode(false);
    board.wait(2 * made.picture.pair_seconds());
    CHECK(board.playback().starved.back());
    board.set_fifo_mode(true);
    board.write(dots);
    board.wait(2 * made.picture.pair_seconds());
    PlaybackReader reader(board.playback());
    for (const std::size_t bytes : {dots.size(), dots.size(), cut, dots.size()})
        reader.expect(made.picture, made.black, bytes);
    const CheckResult result = check_playback(board.playback(), reader.finish_pair(), made.picture);
    for (const std::string& violation : result.violations) CHECK(has(violation, "DC"));
}

}  // namespace
}  // namespace paneldrive::test
