// How `paneldrive send` protects the panel: the board's answers, RISKY streams, and live streams that break
// off.

#include "output/usb/stream_to_send.hpp"

namespace paneldrive::test {
namespace {

constexpr double acx306ak_pal_bytes_per_second = 6.1e6;

std::string off_packet() {
    return stream_of({{.kind = 'O', .payload = std::string(4, '\0')}});
}

TEST_CASE("send refuses a stream that does not fit the straps, before the board gets any of it") {
    const Scratch scratch;
    const std::string all_logic = "HST,HCK1,HCK2,VST,VCK,RGT,EN,WIDE,DWN";
    must("sed 's/^name = .*/name = \"mine\"/' $SOURCE/panels/acx306ak.toml > mine.toml");
    const auto send = [](const std::string& options, const std::string& strap) {
        must("paneldrive pattern bars -q -y --rig ice40 -o s.dots " + options);
        return on_fake_usb(fmt::format("FAKE_USB_STRAP='{}' paneldrive send s.dots", strap));
    };
    struct Case {
        std::string options;
        const char* strap;
        const char* cause;
        const char* remedy;
    };
    for (const Case& wrong :
         std::initializer_list<Case>{{"-p acx306ak", "acx302ak", "for the panel acx306ak", "-p acx302ak"},
                                     {"-p mine.toml", "lcx027akb", "for the panel mine", "-p lcx027akb"},
                                     {"-p acx306ak", "?", "name no panel", "only one strap"},
                                     {"-p acx306ak --pins HST,RED", "acx306ak",
                                      "lacks the pins GREEN, BLUE, PSIG, HCK1, HCK2, VST", "without --pins"},
                                     {"-p acx306ak --pins GREEN,RED,BLUE,PSIG," + all_logic, "acx306ak",
                                      "moves or inverts the pins RED, GREEN of", "without --pins"}}) {
        CAPTURE(wrong.options);
        check_ends(send(wrong.options, wrong.strap), 1, {wrong.cause, wrong.remedy});
        CHECK(chip_took(""));
    }
    for (const auto& [panel, strap] : {std::pair("mine.toml", "acx306ak"), {"lcx027akb", "lcx027akb"}})
        CHECK(!has(send(fmt::format("-p {}", panel), strap).err, strap));
    check_ends(send("-p acx306ak", ""), 0, {"has no strap", "it is the acx306ak"});
}

TEST_CASE("the simulated board gets no power for another panel's stream, and loses it after a RISKY one" *
          doctest::skip(SANITIZED)) {
    const Scratch scratch;
    const StreamToSend stream;
    check_ends(on_fake_usb("FAKE_USB_STRAP=lcx026ale FAKE_USB_PINS=pins paneldrive send s.dots"), 1,
               {"strap names the lcx026ale"});
    CHECK(read_file("pins").empty());

    must("paneldrive pattern bars -q -p acx306ak --rig ice40 -o old-RISKY.dots");
    check_ends(on_fake_usb("FAKE_USB_PINS=pins paneldrive send old-RISKY.dots"), 0, {"switched off"});
    CHECK((read_file("pins") == decode_dots(read_file("old-RISKY.dots"))));
}

TEST_CASE("send tells what the board reports, and plays on one that says nothing") {
    const Scratch scratch;
    const StreamToSend stream;
    const auto send_to = [](const std::string& board, const std::string& options = "") {
        return on_fake_usb(fmt::format("FAKE_USB_BOARD={} paneldrive send s.dots {}", board, options));
    };
    const Outcome silent = send_to("silent");
    check_ends(silent, 0, {"warning", "does not answer", "bitstream", "sent 4 fields"});
    CHECK(!has(silent.err, "late rows"));
    CHECK(chip_took(stream.bytes));

    check_ends(send_to("late"), 0, {"rows have come late", "late rows: 3"});
    check_ends(send_to("falls-silent"), 1, {"has stopped answering", "TXE#"});
    check_ends(send_to("dark"), 1, {"has not played it", "bitstream"});
    for (const char* options : {"", "--loop"}) {
        check_ends(send_to("damaged", options), 1, {"damaged rows (3)", "D0 to D7"});
        CHECK((read_file("usb.bytes").size() - stream.opening.size()) % stream.first_pair.size() < 100);
    }
}

TEST_CASE("a RISKY stream plays for less than a second, however it is sent") {
    const Scratch scratch;
    const StreamToSend stream;
    const std::string risky = stream.described_with(R"("risky":true,"risk":"it holds VST high")");
    write_file("s.dots", risky);
    const auto rows_seconds = [&] {
        return static_cast<double>(read_file("usb.bytes").size() - stream.opening.size()) /
               acx306ak_pal_bytes_per_second;
    };
    check_ends(on_fake_usb("paneldrive send s.dots --loop"), 0,
               {"is RISKY (it holds VST high)", "switched off"});
    CHECK(read_file("usb.bytes").ends_with(stream.rows + off_packet()));
    CHECK((rows_seconds() > 0.5 && rows_seconds() < 1));

    // USB is five times too slow, so a second carries a fifth of the rows.
    check_ends(on_fake_usb("FAKE_USB_RATE=1.22e6 paneldrive send s.dots --loop"), 0, {"ended inside a pair"});
    CHECK(read_file("usb.bytes").ends_with(off_packet()));
    CHECK(rows_seconds() < 0.2);

    const std::string until_done = "timeout 60 sh -c 'until test -e usb.done; do sleep 0.05; done'";
    check_ends(
        on_fake_usb(fmt::format(
            "(head -c 20000 s.dots; {}) | {{ FAKE_USB_REAL_TIME=1 paneldrive send - && touch usb.done; }}",
            until_done)),
        0, {"ended inside a pair"});
    CHECK(read_file("usb.bytes").ends_with(off_packet()));

    // A board that cannot switch off gets a timing that holds its pins at rest.
    check_ends(on_fake_usb("FAKE_USB_BOARD=silent paneldrive send s.dots"), 0, {"so switch the panel off"});
    std::vector<PacketInStream> resting = stream.packets;
    resting[1] = packets_of(stream.bytes.substr(0, stream.packets[0].end) +
                            read_file("usb.bytes").substr(risky.size() + off_packet().size()))
                     .at(1);
    const std::string records = decode_dots(stream_of(resting));
    const std::string at_rest = std::string(7, '\x80') + std::string(2, '\0');
    CHECK(records.starts_with(at_rest));
    CHECK(records.compare(0, records.size() - at_rest.size(), records, at_rest.size()) == 0);
}

TEST_CASE("a live stream has 16 ms queued, and the pair before completes a pair that breaks off") {
    const Scratch scratch;
    const StreamToSend stream;
    const std::string live = stream.described_with(R"("live":true)");
    write_file("s.dots", live);
    check_ends(on_fake_usb("paneldrive send s.dots"), 0, {"sent 4 fields"});
    CHECK(chip_took(live));
    CHECK(!has(read_file("usb.log"), "gap"));
    const double queued_seconds = std::stod(read_file("usb.queued")) / acx306ak_pal_bytes_per_second;
    CHECK((queued_seconds > 0.014 && queued_seconds < 0.0165));

    const std::size_t rows_start = live.size() - stream.bytes.size() + stream.opening.size();
    const std::size_t row_bytes = stream.packets[2].end - stream.packets[2].start;
    const std::size_t whole_rows_end = rows_start + stream.first_pair.size() + 100 * row_bytes;
    const Outcome cut = on_fake_usb(fmt::format("head -c {} s.dots | paneldrive send -", whole_rows_end + 9));
    check_ends(cut, 1, {"is cut off"});
    CHECK(!has(cut.err, "DC"));
    CHECK(chip_took(live.substr(0, whole_rows_end) + stream.first_pair.substr(100 * row_bytes)));
}

}  // namespace
}  // namespace paneldrive::test
