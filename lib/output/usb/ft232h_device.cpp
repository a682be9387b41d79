#include "output/usb/ft232h_device.hpp"

#include <ftdi.h>
#include <libusb.h>

#include <algorithm>
#include <array>
#include <thread>

#include "core/base/error.hpp"
#include "core/base/words.hpp"
#include "output/rig/load_steps.hpp"

namespace paneldrive {
namespace {

constexpr int ftdi_vendor_id = 0x0403;
constexpr int ft232h_product_id = 0x6014;

struct AttachedChip {
    std::shared_ptr<libusb_device> device;
    std::string port;  ///< as Linux names it: the bus, and then the port of each hub on the way
    std::string product;
    std::string serial;
};

std::string port_of(libusb_device* device) {
    std::array<std::uint8_t, 7> ports{};  // USB allows no deeper tree
    const int depth = std::max(0, libusb_get_port_numbers(device, ports.data(), ports.size()));
    return fmt::format("{}-{}", libusb_get_bus_number(device),
                       fmt::join(ports.begin(), ports.begin() + depth, "."));
}

/// The texts stay empty if the chip has none or cannot be opened.
AttachedChip describe_chip(ftdi_context* ftdi, libusb_device* device) {
    std::array<char, 128> product{};
    std::array<char, 128> serial{};
    // This fails for a chip without a serial number, but only after it has read the product.
    ftdi_usb_get_strings2(ftdi, device, nullptr, 0, product.data(), product.size(), serial.data(),
                          serial.size());
    return {.device = {libusb_ref_device(device), libusb_unref_device},
            .port = port_of(device),
            .product = product.data(),
            .serial = serial.data()};
}

std::vector<AttachedChip> attached_chips(ftdi_context* ftdi) {
    ftdi_device_list* list = nullptr;
    if (ftdi_usb_find_all(ftdi, &list, ftdi_vendor_id, ft232h_product_id) < 0)
        fail<UsbError>("cannot list the USB devices: {}; try `lsusb`", ftdi_get_error_string(ftdi));
    std::vector<AttachedChip> chips;
    for (const ftdi_device_list* item = list; item != nullptr; item = item->next)
        chips.push_back(describe_chip(ftdi, item->dev));
    ftdi_list_free(&list);
    std::ranges::sort(chips, {}, &AttachedChip::port);
    return chips;
}

std::string device_choices(const std::vector<AttachedChip>& chips) {
    Words choices;
    for (const AttachedChip& chip : chips) {
        const std::string serial = chip.serial.empty() ? "" : ", serial number " + chip.serial;
        choices.push_back(fmt::format("--device {} ({}{})", chip.port,
                                      chip.product.empty() ? "FT232H" : chip.product, serial));
    }
    return join(choices, " or ");
}

AttachedChip choose_chip(const std::vector<AttachedChip>& chips, const std::string& wanted) {
    if (chips.empty()) {
        fail<UsbError>(
            "no player is connected: USB has no FT232H ({:04x}:{:04x}); plug in the FT232H module with a "
            "cable that carries data, and look for it with `lsusb`",
            ftdi_vendor_id, ft232h_product_id);
    }
    std::vector<AttachedChip> matching;
    std::ranges::copy_if(chips, std::back_inserter(matching), [&](const AttachedChip& chip) {
        return wanted.empty() || chip.port == wanted || same_word(chip.serial, wanted);
    });
    if (matching.empty()) {
        fail<UsbError>("no FT232H has the port or the serial number '{}'; use {}", excerpt(wanted),
                       device_choices(chips));
    }
    if (matching.size() > 1) {
        fail<UsageError>("{} FT232H chips are connected; choose the player with {}", matching.size(),
                         device_choices(matching));
    }
    return matching.front();
}

void require_high_speed(libusb_device* device, const std::string& name) {
    const int speed = libusb_get_device_speed(device);
    if (speed != LIBUSB_SPEED_LOW && speed != LIBUSB_SPEED_FULL) return;
    fail<UsbError>(
        "{} runs at the speed of USB 1.1, which carries only 1 MB a second; plug it into a USB 2 or USB 3 "
        "port, with no slower hub or isolator between",
        name);
}

/// libftdi does not tell why it cannot open a device, so this asks libusb.
libusb_device_handle* open_without_claiming(libusb_device* device, const std::string& name) {
    libusb_device_handle* handle = nullptr;
    const int result = libusb_open(device, &handle);
    if (result == LIBUSB_ERROR_ACCESS) {
        fail<UsbError>(
            "you have no permission to use {}; run this, and then plug it in again: echo "
            "'SUBSYSTEM==\"usb\", "
            "ATTR{{idVendor}}==\"{:04x}\", ATTR{{idProduct}}==\"{:04x}\", MODE=\"0660\", GROUP=\"plugdev\", "
            "TAG+=\"uaccess\"' | sudo tee /etc/udev/rules.d/60-paneldrive.rules",
            name, ftdi_vendor_id, ft232h_product_id);
    }
    if (result < 0) fail<UsbError>("cannot open {}: {}; plug it in again", name, libusb_error_name(result));
    return handle;
}

void require_fifo_eeprom(ftdi_context* ftdi, const std::string& name) {
    constexpr unsigned short blank_word = 0xFFFF;
    constexpr unsigned short interface_bits = 0x000F;  // of the first word
    unsigned short word = 0;
    if (ftdi_read_eeprom_location(ftdi, 0, &word) < 0)
        fail<UsbError>("cannot read the EEPROM of {}; check its cable, and plug it in again", name);
    if ((word & interface_bits) == CHANNEL_IS_FIFO) return;
    fail<UsbError>(
        "the EEPROM of {} is {}, and the player needs 245 FIFO mode; with no other FT232H connected, run "
        "`sudo ftdi_eeprom --device i:0x{:04x}:0x{:04x} --flash-eeprom {}`, and then plug it in again{}",
        name,
        word == blank_word                           ? "blank or missing"
        : (word & interface_bits) == CHANNEL_IS_UART ? "set to UART mode"
                                                     : "set to another mode",
        ftdi_vendor_id, ft232h_product_id, sample_path("player/ice40hx8k/ft232h.conf"),
        word == blank_word
            ? "; if it stays blank, the module has no EEPROM, although that tool reports success"
            : "");
}

void claim_chip(ftdi_context* ftdi, libusb_device* device, const std::string& name) {
    constexpr int cannot_claim = -5;  // libftdi has no names for its results
    const int result = ftdi_usb_open_dev(ftdi, device);
    if (result == cannot_claim) {
        fail<UsbError>("{} is in use; stop the program that has it, such as another `paneldrive send`", name);
    }
    if (result < 0) fail<UsbError>("cannot open {}: {}; plug it in again", name, ftdi_get_error_string(ftdi));
}

/// The order, the pause, the latency and the flow control are those of FTDI's AN_130.
bool enter_fifo_mode(ftdi_context* ftdi) {
    constexpr unsigned char all_pins = 0xFF;
    constexpr unsigned char latency_ms = 2;  // after which the chip hands over what it has
    if (ftdi_set_bitmode(ftdi, all_pins, BITMODE_RESET) < 0 || ftdi_tcioflush(ftdi) < 0) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
    return ftdi_set_bitmode(ftdi, all_pins, BITMODE_SYNCFF) == 0 &&
           ftdi_set_latency_timer(ftdi, latency_ms) == 0 && ftdi_setflowctrl(ftdi, SIO_RTS_CTS_HS) == 0;
}

}  // namespace

Ft232hDevice::Ft232hDevice(const std::string& wanted) : context_(ftdi_new(), ftdi_free) {
    if (!context_) {
        fail<UsbError>(
            "cannot use USB, because libusb does not start; in a container or a virtual machine, pass "
            "/dev/bus/usb through");
    }
    const AttachedChip chip = choose_chip(attached_chips(context()), wanted);
    name_ = "the FT232H at USB port " + chip.port;
    require_high_speed(chip.device.get(), name_);
    // Claiming resets the chip and takes it from the kernel's serial driver. The EEPROM is read before that,
    // so an FT232H that serves as a serial port is not disturbed.
    ftdi_set_usbdev(context(), open_without_claiming(chip.device.get(), name_));
    require_fifo_eeprom(context(), name_);
    libusb_close(context_->usb_dev);
    ftdi_set_usbdev(context(), nullptr);
    claim_chip(context(), chip.device.get(), name_);
    if (!enter_fifo_mode(context())) fail_connection();
}

std::string Ft232hDevice::read() const {
    std::array<unsigned char, 2048> bytes{};  // more than the chip holds
    const int count = ftdi_read_data(context(), bytes.data(), bytes.size());
    if (count < 0) fail_connection();
    return {bytes.begin(), bytes.begin() + count};
}

void Ft232hDevice::fail_connection() const {
    unsigned char latency_ms = 0;
    if (ftdi_get_latency_timer(context(), &latency_ms) < 0)
        fail<UsbError>("{} was unplugged or has lost power; plug it in, and send the stream again", name_);
    fail<UsbError>("a transfer to {} has failed; try a shorter cable, or a port without a hub", name_);
}

}  // namespace paneldrive
