// A quick way for large blocks into a pipe.
#pragma once

#include <cstddef>
#include <memory>
#include <span>

namespace paneldrive {

/// write() makes the kernel find, fill and free a small page for every 4 KiB, and keeps the reader out
/// meanwhile. This copies the bytes into huge pages, and lends those to the pipe with vmsplice(). A page is
/// never used twice, because the reader may pass it on instead of copying it.
class PipePages {
public:
    /// Null unless `descriptor` is a pipe, and the system has huge pages.
    static std::unique_ptr<PipePages> open(int descriptor);

    PipePages(int descriptor, std::byte* mapping);
    PipePages(const PipePages&) = delete;
    PipePages& operator=(const PipePages&) = delete;
    ~PipePages();

    /// Like write(): it returns how many of the bytes the pipe took, or -1 with errno set.
    std::ptrdiff_t write(std::span<const std::byte> bytes);

private:
    int descriptor_;
    std::byte* mapping_;
    std::byte* page_;  ///< the part of the mapping that is aligned as a huge page must be
    std::size_t used_bytes_ = 0;
};

}  // namespace paneldrive
