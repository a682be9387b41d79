#include "output/format/zip_output.hpp"

#include <archive.h>
#include <archive_entry.h>

#include "core/base/error.hpp"

namespace paneldrive {

ZipOutput::ZipOutput(OutputFile& file) : file_(&file), archive_(archive_write_new(), archive_write_free) {
    if (!archive_) throw std::bad_alloc();
    const auto take_bytes = [](archive*, void* self, const void* bytes, std::size_t size) {
        static_cast<ZipOutput*>(self)->write({static_cast<const std::byte*>(bytes), size});
        return static_cast<la_ssize_t>(size);
    };
    require(archive_write_set_format_zip(archive_.get()) == ARCHIVE_OK &&
            archive_write_zip_set_compression_store(archive_.get()) == ARCHIVE_OK &&
            archive_write_set_bytes_per_block(archive_.get(), 0) == ARCHIVE_OK &&  // no copy and no padding
            archive_write_open(archive_.get(), this, nullptr, take_bytes, nullptr) == ARCHIVE_OK);
}

ZipOutput::~ZipOutput() {
    file_ = nullptr;  // freeing an unfinished archive writes its directory, which nobody wants
}

void ZipOutput::write(std::span<const std::byte> bytes) noexcept {
    try {
        if (file_ != nullptr && !write_error_) file_->write(bytes);
    } catch (...) {
        write_error_ = std::current_exception();
    }
}

void ZipOutput::require(bool succeeded) const {
    if (write_error_) std::rethrow_exception(write_error_);
    if (succeeded) return;
    const char* cause = archive_error_string(archive_.get());
    fail("cannot write {} as a zip: {}; use another format", file_->name(),
         cause != nullptr ? cause : "libarchive failed");
}

void ZipOutput::add(const std::string& name, std::span<const std::byte> data) {
    const std::unique_ptr<archive_entry, void (*)(archive_entry*)> entry(archive_entry_new(),
                                                                         archive_entry_free);
    if (!entry) throw std::bad_alloc();
    archive_entry_set_pathname(entry.get(), name.c_str());
    archive_entry_set_mode(entry.get(), AE_IFREG | 0644U);
    archive_entry_set_size(entry.get(), std::ssize(data));
    require(
        archive_write_header(archive_.get(), entry.get()) == ARCHIVE_OK &&
        (data.empty() || archive_write_data(archive_.get(), data.data(), data.size()) == std::ssize(data)));
    ++members_;
}

void ZipOutput::finish() {
    require(archive_write_close(archive_.get()) == ARCHIVE_OK);
}

}  // namespace paneldrive
