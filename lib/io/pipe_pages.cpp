#include "io/pipe_pages.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <fstream>

namespace paneldrive {
namespace {

constexpr std::size_t huge_page_bytes = 2U << 20U;

/// With small pages, the faults would cost more than write() does.
bool has_huge_pages() {
    const std::string folder = "/sys/kernel/mm/transparent_hugepage/";
    std::string setting;
    std::size_t bytes = 0;
    std::getline(std::ifstream(folder + "enabled"), setting);
    std::ifstream(folder + "hpage_pmd_size") >> bytes;
    return bytes == huge_page_bytes && setting.find("[never]") == std::string::npos;
}

}  // namespace

std::unique_ptr<PipePages> PipePages::open(int descriptor) {
    // The second call is for sandboxes that forbid vmsplice().
    const iovec nothing{};
    if (fcntl(descriptor, F_GETPIPE_SZ) < 0 || vmsplice(descriptor, &nothing, 1, 0) < 0 || !has_huge_pages())
        return nullptr;
    void* mapping =
        mmap(nullptr, 2 * huge_page_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED)
        return nullptr;  // NOLINT(performance-no-int-to-ptr): the system's own constant
    return std::make_unique<PipePages>(descriptor, static_cast<std::byte*>(mapping));
}

PipePages::PipePages(int descriptor, std::byte* mapping)
    : descriptor_(descriptor),
      mapping_(mapping),
      page_(mapping + huge_page_bytes - reinterpret_cast<std::uintptr_t>(mapping) % huge_page_bytes) {
    madvise(page_, huge_page_bytes, MADV_HUGEPAGE);
}

PipePages::~PipePages() {
    munmap(mapping_, 2 * huge_page_bytes);
}

std::ptrdiff_t PipePages::write(std::span<const std::byte> bytes) {
    if (used_bytes_ == huge_page_bytes) {
        // The pipe keeps the old page for as long as it needs it, and we get a new one.
        if (madvise(page_, huge_page_bytes, MADV_DONTNEED) != 0)
            return ::write(descriptor_, bytes.data(), bytes.size());
        used_bytes_ = 0;
    }
    const std::size_t count = std::min(bytes.size(), huge_page_bytes - used_bytes_);
    std::memcpy(page_ + used_bytes_, bytes.data(), count);
    const std::size_t first = used_bytes_;
    for (const std::size_t end = first + count; used_bytes_ < end;) {
        const iovec rest{page_ + used_bytes_, end - used_bytes_};
        const ssize_t taken = vmsplice(descriptor_, &rest, 1, 0);
        if (taken < 0) return used_bytes_ > first ? static_cast<std::ptrdiff_t>(used_bytes_ - first) : -1;
        used_bytes_ += taken;
    }
    return static_cast<std::ptrdiff_t>(count);
}

}  // namespace paneldrive
