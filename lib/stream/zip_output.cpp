// The records are those of PKWARE's APPNOTE, sections 4.3 and 4.5.3.

#include "stream/zip_output.hpp"
#include "stream/little_endian.hpp"

#include <zlib.h>

#include <algorithm>

namespace paneldrive {
namespace {

constexpr std::int64_t zip_full_16 = 0xFFFF;
constexpr std::int64_t zip_full_32 = 0xFFFFFFFF;
constexpr std::int64_t zip64_version = 45;

}  // namespace

void ZipOutput::add(const std::string& name, std::span<const std::byte> data) {
    constexpr std::int64_t first_of_january_1980 = 0x21;  // a fixed date keeps the bytes repeatable
    const bool far = offset_ >= zip_full_32;
    const auto checksum =
        static_cast<std::int64_t>(crc32_z(0, reinterpret_cast<const Bytef*>(data.data()), data.size()));
    const std::string common = little_endian({{far ? zip64_version : 10, 2},
                                              {0, 2},
                                              {0, 2},
                                              {0, 2},
                                              {first_of_january_1980, 2},
                                              {checksum, 4},
                                              {std::ssize(data), 4},
                                              {std::ssize(data), 4},
                                              {std::ssize(name), 2}});
    const std::string header = "PK\3\4" + common + little_endian({{0, 2}}) + name;
    const std::string extra = far ? little_endian({{1, 2}, {8, 2}, {offset_, 8}}) : "";
    directory_ +=
        "PK\1\2" + little_endian({{zip64_version, 2}}) + common +
        little_endian(
            {{std::ssize(extra), 2}, {0, 2}, {0, 2}, {0, 2}, {0, 4}, {std::min(offset_, zip_full_32), 4}}) +
        name + extra;
    file_->write(header);
    file_->write(data);
    offset_ += std::ssize(header) + std::ssize(data);
    ++members_;
}

void ZipOutput::finish() {
    const std::int64_t size = std::ssize(directory_);
    if (offset_ >= zip_full_32 || members_ >= zip_full_16) {
        directory_ += "PK\6\6" + little_endian({{44, 8},
                                                {zip64_version, 2},
                                                {zip64_version, 2},
                                                {0, 4},
                                                {0, 4},
                                                {members_, 8},
                                                {members_, 8},
                                                {size, 8},
                                                {offset_, 8}});
        directory_ += "PK\6\7" + little_endian({{0, 4}, {offset_ + size, 8}, {1, 4}});
    }
    const std::int64_t count = std::min(members_, zip_full_16);
    directory_ +=
        "PK\5\6" +
        little_endian(
            {{0, 2}, {0, 2}, {count, 2}, {count, 2}, {size, 4}, {std::min(offset_, zip_full_32), 4}, {0, 2}});
    file_->write(directory_);
}

}  // namespace paneldrive
