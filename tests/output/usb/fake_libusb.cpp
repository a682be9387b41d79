// The functions of libusb that libftdi and paneldrive use, with the results that libusb gives on Linux.
// fake_libusb.hpp says how tests use them.

#include <ftdi.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "output/usb/fake_bus.hpp"

using paneldrive::test::FakeBus;

namespace {

std::optional<FakeBus> fake_bus;

constexpr std::uint8_t product_text_index = 2;
constexpr std::uint8_t serial_text_index = 3;

/// The first word of the EEPROM, as ftdi_eeprom writes it.
std::uint16_t first_eeprom_word(const libusb_device& device) {
    if (device.kind == "blank") return 0xFFFF;
    return device.kind == "uart" ? 0x0010 : 0x0001;
}

}  // namespace

extern "C" {

int fake_clock_gettime(clockid_t clock, timespec* time) __asm__("clock_gettime");

int fake_clock_gettime(clockid_t clock, timespec* time) {
    if (clock != CLOCK_MONOTONIC || secure_getenv("FAKE_USB_REAL_TIME") != nullptr)
        return static_cast<int>(syscall(SYS_clock_gettime, clock, time));
    const std::int64_t nanoseconds = std::llround(FakeBus::now_seconds * 1e9);
    *time = {.tv_sec = nanoseconds / 1'000'000'000, .tv_nsec = nanoseconds % 1'000'000'000};
    return 0;
}

int libusb_init(libusb_context** ctx) {
    *ctx = reinterpret_cast<libusb_context*>(&fake_bus.emplace());
    return std::ranges::count(fake_bus->devices, "broken", &libusb_device::kind) > 0 ? LIBUSB_ERROR_OTHER : 0;
}

void libusb_exit(libusb_context*) {
    fake_bus.reset();
}

ssize_t libusb_get_device_list(libusb_context*, libusb_device*** list) {
    *list = new libusb_device*[fake_bus->devices.size() + 1]();
    std::ranges::transform(fake_bus->devices, *list, [](libusb_device& device) { return &device; });
    return std::ssize(fake_bus->devices);
}

void libusb_free_device_list(libusb_device** list, int) {
    delete[] list;
}

libusb_device* libusb_ref_device(libusb_device* dev) {
    return dev;
}

void libusb_unref_device(libusb_device*) {
    FakeBus::require(fake_bus.has_value(), "a device is released before libusb ends");
}

int libusb_get_device_descriptor(libusb_device* dev, libusb_device_descriptor* desc) {
    *desc = {.idVendor = 0x0403,
             .idProduct = static_cast<std::uint16_t>(dev->kind == "ft2232h" ? 0x6010 : 0x6014),
             .bcdDevice = 0x0900,
             .iProduct = product_text_index,
             .iSerialNumber = dev->kind == "player" ? serial_text_index : std::uint8_t{0},
             .bNumConfigurations = 1};
    return 0;
}

int libusb_get_config_descriptor(libusb_device*, std::uint8_t, libusb_config_descriptor** config) {
    *config = new libusb_config_descriptor{.bConfigurationValue = 1};
    return 0;
}

void libusb_free_config_descriptor(libusb_config_descriptor* config) {
    delete config;
}

std::uint8_t libusb_get_bus_number(libusb_device*) {
    return 1;
}

int libusb_get_port_numbers(libusb_device* dev, std::uint8_t* port_numbers, int) {
    port_numbers[0] = 1;
    port_numbers[1] = dev->port;
    return 2;
}

int libusb_get_device_speed(libusb_device* dev) {
    return dev->kind == "usb1" ? LIBUSB_SPEED_FULL : LIBUSB_SPEED_HIGH;
}

int libusb_open(libusb_device* dev, libusb_device_handle** dev_handle) {
    if (dev->kind == "denied") return LIBUSB_ERROR_ACCESS;
    *dev_handle = new libusb_device_handle{.device = dev};
    return 0;
}

void libusb_close(libusb_device_handle* dev_handle) {
    delete dev_handle;
}

int libusb_get_string_descriptor_ascii(libusb_device_handle* dev_handle, std::uint8_t desc_index,
                                       unsigned char* data, int length) {
    if (desc_index == 0) return LIBUSB_ERROR_INVALID_PARAM;
    const libusb_device& device = *dev_handle->device;
    const std::string text =
        desc_index == product_text_index ? device.kind : "SN" + std::to_string(device.port);
    FakeBus::require(std::ssize(text) < length, "a text has room");
    std::copy_n(text.c_str(), text.size() + 1, data);
    return static_cast<int>(text.size());
}

int libusb_detach_kernel_driver(libusb_device_handle* dev_handle, int) {
    if (dev_handle->device->kind == "busy") return LIBUSB_ERROR_NOT_FOUND;  // it leaves another program alone
    fake_bus->log("detach 1-1." + std::to_string(dev_handle->device->port));
    return 0;
}

int libusb_get_configuration(libusb_device_handle*, int* config) {
    *config = 1;
    return 0;
}

int libusb_claim_interface(libusb_device_handle* dev_handle, int) {
    dev_handle->is_claimed = dev_handle->device->kind != "busy";
    return dev_handle->is_claimed ? 0 : LIBUSB_ERROR_BUSY;
}

int libusb_control_transfer(libusb_device_handle* dev_handle, std::uint8_t request_type,
                            std::uint8_t bRequest, std::uint16_t wValue, std::uint16_t wIndex,
                            unsigned char* data, std::uint16_t wLength, unsigned timeout) {
    FakeBus::require(timeout != 0, "a request to the chip has a time-out");
    FakeBus::require((request_type & LIBUSB_ENDPOINT_IN) != 0 || dev_handle->is_claimed,
                     "only a claimed chip is changed");
    if (fake_bus->is_unplugged()) return LIBUSB_ERROR_NO_DEVICE;
    std::fill_n(data, wLength, 0);
    if (bRequest == SIO_READ_EEPROM_REQUEST && wIndex == 0) {
        data[0] = static_cast<std::uint8_t>(first_eeprom_word(*dev_handle->device));
        data[1] = static_cast<std::uint8_t>(first_eeprom_word(*dev_handle->device) >> 8);
    } else if (bRequest == SIO_SET_BITMODE_REQUEST) {
        fake_bus->log("mode " + std::to_string(wValue >> 8));
        fake_bus->set_fifo_mode(wValue >> 8 == BITMODE_SYNCFF);
    }
    return wLength;
}

/// Each packet from the chip starts with two bytes of status.
int libusb_bulk_transfer(libusb_device_handle* dev_handle, unsigned char endpoint, unsigned char* data,
                         int length, int* actual_length, unsigned timeout) {
    FakeBus::require(dev_handle->is_claimed && endpoint == 0x81 && length >= 512 && timeout != 0,
                     "whole packets are read from the claimed endpoint 1, with a time-out");
    if (fake_bus->is_unplugged()) return LIBUSB_ERROR_NO_DEVICE;
    const std::string packet = std::string{0x32, 0x60} + fake_bus->read();
    std::ranges::copy(packet, data);
    *actual_length = static_cast<int>(packet.size());
    return 0;
}

libusb_transfer* libusb_alloc_transfer(int) {
    return static_cast<libusb_transfer*>(std::calloc(1, sizeof(libusb_transfer)));
}

void libusb_free_transfer(libusb_transfer* transfer) {
    FakeBus::require(!fake_bus->is_queued(transfer), "a queued transfer is not freed");
    std::free(transfer);
}

int libusb_submit_transfer(libusb_transfer* transfer) {
    return fake_bus->submit(transfer);
}

int libusb_cancel_transfer(libusb_transfer* transfer) {
    return fake_bus->cancel(transfer);
}

int libusb_handle_events_timeout_completed(libusb_context*, timeval* tv, int*) {
    return fake_bus->handle_events(static_cast<double>(tv->tv_sec) + static_cast<double>(tv->tv_usec) / 1e6);
}

}  // extern "C"

// The loader needs these too, but `send` has no reason to reach them.
#define NEVER_CALLED(name)                               \
    extern "C" void never_##name() __asm__(#name);       \
    void never_##name() {                                \
        FakeBus::require(false, #name " is not called"); \
    }
NEVER_CALLED(libusb_error_name)
NEVER_CALLED(libusb_get_device_address)
NEVER_CALLED(libusb_handle_events_timeout)
NEVER_CALLED(libusb_release_interface)
NEVER_CALLED(libusb_set_auto_detach_kernel_driver)
NEVER_CALLED(libusb_set_configuration)
