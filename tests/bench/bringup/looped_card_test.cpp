// `paneldrive bringup --guided` on the FPGA player, where a thread loops each card while its question is
// open.

#include "core/panel/panel_file.hpp"
#include "output/usb/fake_libusb.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

const std::string on_player = with_fake_usb +
                              "env --default-signal=INT LD_PRELOAD=$fake_usb "
                              "ASAN_OPTIONS=\"${ASAN_OPTIONS-}:verify_asan_link_order=0\" ";
/// With the built-in values, the rulers of this panel read 4 6 1 7.
const std::string cards_command = "paneldrive bringup -p acx306ak --guided --save my.toml ";

/// Ends with status 1 when the answers run out. A sanitizer's finding gives another status, or another
/// message.
Outcome answer_on_player(const std::string& answers) {
    write_file("answers", answers);
    Outcome outcome = shell(on_player + cards_command + "< answers");
    CHECK_MESSAGE(outcome.status == 1, outcome.err);
    check_says(outcome.err, {"stopped before"});
    return outcome;
}

TEST_CASE("the player loops a card until it is answered, and Ctrl-C keeps the answers") {
    const Scratch scratch;
    answer_on_player("5 5 1 7\n");
    CHECK(load_panel("./my.toml").group_lead == 3);
    const std::string saved = read_file("my.toml");

    // No answer comes through the pipe, and Ctrl-C comes after many loops of the card.
    const Outcome outcome =
        shell("mkfifo keys\n" + on_player + "FAKE_USB_EVENT=interrupt FAKE_USB_EVENT_BYTE=3000000 " +
              cards_command + "0<> keys");
    CHECK(outcome.status == 1);
    check_says(outcome.out, {"Look 2: delay", "A to D"});
    check_says(outcome.err, {"the answers so far are in my.toml"});
    CHECK(read_file("usb.bytes").size() > 10 * read_file("my-cards/delay.dots").size());
    CHECK(read_file("my.toml") == saved);
}

TEST_CASE("the player shows a risky card only on request, and its faults end the questions") {
    const Scratch scratch;
    Outcome outcome = answer_on_player("none\n");
    check_says(outcome.out, {"Watch the panel, and press Enter"});
    CHECK(!has(outcome.err, "is RISKY"));
    outcome = answer_on_player("\nagain\n\nyes\n");
    check_says(outcome.err, {"is RISKY", "the answers so far"});
    check_says(outcome.out, {"Look 3: rulers"});

    outcome = shell("rm my.toml; mkfifo keys\n" + on_player +
                    "FAKE_USB_EVENT=unplug FAKE_USB_EVENT_BYTE=3000000 " + cards_command + "0<> keys");
    CHECK(outcome.status == 1);
    check_says(outcome.err, {"unplugged"});
}

TEST_CASE("the cards take the rig player from the board, and then need a strap or --unchecked") {
    const Scratch scratch;
    const std::string cards = on_player + "FAKE_USB_RIG=player " + cards_command + "< /dev/null ";
    const Outcome refused = shell(cards);
    check_says(refused.out, {"with --rig player."});
    check_says(refused.err, {"has no strap", "give --unchecked"});
    CHECK(read_file("usb.bytes").empty());
    check_says(shell(cards + "--unchecked").err, {"stopped before"});
    CHECK(!read_file("usb.bytes").empty());
}

TEST_CASE("the cards name the earlier analog board only if a player is there without the wire BOARD") {
    const Scratch scratch;
    check_says(shell(on_player + cards_command + "< /dev/null").out, {"with --rig ice40.", "wire BOARD"});
    const Outcome absent = shell(on_player + cards_command + "--device absent < /dev/null");
    check_says(absent.out, {"with --rig player."});
    check_says(absent.err, {"absent"});
}

}  // namespace
}  // namespace paneldrive::test
