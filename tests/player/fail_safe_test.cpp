// The Verilog in simulation: when the panel has power, what a damaged row does, and what the board answers.

#include "player/player_stream.hpp"

namespace paneldrive::test {
namespace {

using namespace std::string_literals;

constexpr double warm_up_seconds = 0.1 / power_speed_up;
constexpr double idle_seconds = 1 / power_speed_up;

std::string command_packet(char kind, char number = 0) {
    return stream_of({{.kind = kind, .payload = number + "\0\0\0"s}});
}

std::string small_acx306ak() {
    return fmt::format("-p acx306ak -m ntsc {}", few_rows);
}

TEST_CASE("power rises 100 ms before the scan, and falls after a whole pair a second after the last row") {
    const Scratch scratch;
    write_noise_ppm("noise.ppm");
    const PictureAndBlack made(small_acx306ak());
    const PlayerStream& stream = made.picture;
    SimulatedCore core;
    const auto& changes = core.power_changes();
    const std::size_t first_row_end = stream.packets[2].end;
    core.write(stream.dots.substr(0, first_row_end - 1));
    core.wait(2 * warm_up_seconds);
    CHECK(changes.empty());

    // The stream stalls in its first field.
    const std::size_t stall = stream.packets[7].end;
    core.write(stream.dots.substr(first_row_end - 1, stall - first_row_end + 1));
    core.wait(warm_up_seconds + idle_seconds + 2 * stream.pair_seconds());
    REQUIRE(changes.size() == 2);
    const double scanned_seconds = static_cast<double>(changes[1].samples) / stream.rate_hz;
    const double last_row_seconds =
        static_cast<double>((stream.packets[7].number(0, 2) + 1) * stream.line_samples()) / stream.rate_hz;
    CHECK(std::abs(changes[1].seconds - changes[0].seconds - scanned_seconds - warm_up_seconds) < 1e-6);
    CHECK(changes[1].samples % stream.pair_samples == 0);
    CHECK(scanned_seconds >= last_row_seconds + idle_seconds);
    CHECK(scanned_seconds <= last_row_seconds + idle_seconds + stream.pair_seconds());

    core.write(stream.dots.substr(stall));
    play_until(core, changes[1].samples + stream.pair_samples);
    CHECK(changes.size() == 3);
    CHECK(core.late_rows() == 1);
    const CheckResult result =
        check_playback(core.playback(), changes[1].samples + stream.pair_samples, stream);
    CHECK_MESSAGE(result.ok(), result.table);
    CHECK(has(line_after(result.table, "\nDC "), " 0.000 "));
}

TEST_CASE("an off packet ends the scan with its stream, and the next stream powers up with its own timing") {
    const Scratch scratch;
    write_noise_ppm("noise.ppm");
    const PlayerStream first("convert noise.ppm --rig ice40 " + small_acx306ak());
    const PlayerStream other("convert noise.ppm --rig ice40 --rate 16M " + small_acx306ak());
    const std::string off = command_packet('O');
    SimulatedCore core;
    core.write(off + first.dots + off + first.dots + off + other.dots + off);
    core.wait(warm_up_seconds + 2 * other.pair_seconds());
    CHECK(core.power_changes().size() == 6);
    CHECK((core.playback().records == first.raw + first.raw + other.raw));
    CHECK(core.late_rows() + core.damaged_rows() == 0);
}

TEST_CASE("a dots file of release 1.1 plays") {
    const Scratch scratch;
    const std::string dots = must("xz -dc $SOURCE/tests/released/v1.1/player.dots.xz");
    const std::string raw = decode_dots(dots);
    SimulatedCore core;
    core.write(dots);
    play_until(core, raw.size() / Playback::record_bytes);
    CHECK(core.playback().records.starts_with(raw));
    CHECK(core.late_rows() + core.damaged_rows() == 0);
}

TEST_CASE("a wrong bit in the same row of every pair is counted, blanks that row alone, and leaves no DC") {
    const Scratch scratch;
    write_noise_ppm("noise.ppm");
    const PlayerStream stream("convert noise.ppm --rig ice40 " + small_acx306ak());
    const std::size_t line_bytes = stream.line_samples() * Playback::record_bytes;
    const std::size_t rows_start = stream.packets[2].start;
    struct Damage {
        std::size_t row;   ///< of the pair's 32
        std::size_t byte;  ///< of its packet: in the mark, the kind, the length, the line or the codes
        bool new_streams;  ///< each pair is a stream of its own
    };
    for (const auto& [row, byte, new_streams] : std::initializer_list<Damage>{{7, 100, false},
                                                                              {23, 0, false},
                                                                              {0, 8, false},
                                                                              {31, 9, false},
                                                                              {16, 10, true},
                                                                              {0, 12, true},
                                                                              {31, 100, true}}) {
        const std::string place = fmt::format("byte {} of row {}", byte, row);
        CAPTURE(place);
        std::string damaged = stream.dots;
        damaged[stream.packets[2 + row].start + byte] ^= 1;
        const std::string rows = damaged.substr(rows_start, stream.packets.back().start - rows_start);
        SimulatedCore core;
        if (!new_streams) core.write(damaged.substr(0, rows_start));
        for (int pair = 0; pair < 3; ++pair) core.write(new_streams ? damaged : rows);
        core.write(stream.dots.substr(new_streams ? 0 : rows_start));
        play_until(core, 4 * stream.pair_samples);

        int changed_lines = 0;
        for (std::size_t at = 0; at < 4 * stream.raw.size(); at += line_bytes)
            changed_lines += core.playback().records.compare(at, line_bytes, stream.raw,
                                                             at % stream.raw.size(), line_bytes) != 0
                                 ? 1
                                 : 0;
        CHECK(changed_lines == 6);
        CHECK(core.damaged_rows() == 3);
        const CheckResult result = check_playback(core.playback(), 4 * stream.pair_samples, stream);
        CHECK_MESSAGE(result.ok(), result.table);
        CHECK(has(line_after(result.table, "\nDC "), " 0.000 "));
    }
}

TEST_CASE("the board answers with its strap, its state and its counts, and pulses only while it has power") {
    const Scratch scratch;
    write_noise_ppm("noise.ppm");
    const PlayerStream stream("convert noise.ppm --rig ice40 " + small_acx306ak());
    SimulatedBoard board;
    board.set_fifo_mode(true);
    const auto answer_to = [&](char number) {
        board.write(command_packet('Q', number));
        board.wait(20e-6);
        return board.read();
    };
    for (const auto& [straps, name] : std::initializer_list<std::pair<unsigned, std::string>>{
             {0, ""}, {1, "acx302ak"}, {3, "?"}, {4, "lcx027akb"}, {8, "lcx026ale"}, {2, "acx306ak"}}) {
        board.set_straps(straps);
        CHECK(answer_to('a') == "\211ANS\1a\0\0\0\0\0"s + std::string(13 - name.size(), '\0') + name);
    }
    CHECK(board.power_pulses() == 0);

    // Two rows are damaged, a third is late, and the answer comes in the midst of the rows.
    std::string dots = stream.dots;
    for (const std::size_t packet : {4, 6}) dots[stream.packets[packet].end - 1] ^= 1;
    const std::size_t stall = stream.packets[8].end;
    board.write(dots.substr(0, stall));
    board.wait(warm_up_seconds + stream.pair_seconds() / 2);
    CHECK(answer_to('b').substr(5, 6) == "b\7\0\0\2\0"s);
    board.write(dots.substr(stall) + dots.substr(0, stall) + command_packet('Q', 'c') + dots.substr(stall) +
                command_packet('O'));
    CHECK(board.read().substr(5, 6) == "c\3\1\0\4\0"s);

    board.wait(stream.pair_seconds());
    const double powered_seconds =
        warm_up_seconds + static_cast<double>(board.playback().samples()) / stream.rate_hz;
    CHECK(std::abs(static_cast<double>(board.power_pulses()) - powered_seconds * 93'750) < 1.5);
    CHECK(answer_to('d').substr(5, 6) == "d\0\1\0\4\0"s);
}

}  // namespace
}  // namespace paneldrive::test
