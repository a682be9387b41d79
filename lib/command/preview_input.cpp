#include "command/preview_input.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>

#include "core/io/file_kind.hpp"
#include "job/opening/opened_stream_paths.hpp"
#include "output/format/formats.hpp"
#include "view/picture_writer.hpp"

namespace paneldrive {
namespace {

constexpr std::size_t signature_bytes = 512;

/// FFmpeg's own probe would do for more formats, but it also finds MPEG in the periodic bytes of a raw
/// stream.
bool starts_as_video(std::string_view head) {
    using namespace std::string_view_literals;
    const auto has = [&](std::size_t at, std::string_view signature) {
        return head.substr(std::min(at, head.size())).starts_with(signature);
    };
    for (const std::string_view signature : {"\x89PNG"sv,
                                             "\xFF\xD8\xFF\xE0"sv,
                                             "\xFF\xD8\xFF\xE1"sv,
                                             "\xFF\xD8\xFF\xDB"sv,
                                             "\xFF\xD8\xFF\xFE"sv,
                                             "GIF8"sv,
                                             "II*\0"sv,
                                             "MM\0*"sv,
                                             "P5\n"sv,
                                             "P6\n"sv,
                                             "<?xml"sv,
                                             "<svg"sv,
                                             "\x1A\x45\xDF\xA3"sv,
                                             "nut/multimedia"sv,
                                             "YUV4MPEG2"sv,
                                             "FLV\1"sv,
                                             "OggS"sv,
                                             "\0\0\1\xBA"sv,
                                             "\0\0\1\xB3"sv,
                                             "\0\0\0\1"sv}) {
        if (has(0, signature)) return true;
    }
    // Each packet of a transport stream starts with this letter. A pin that rests at its code would give many
    // more.
    const bool has_packets =
        has(0, "G") && has(188, "G") && has(376, "G") && std::ranges::count(head, 'G') < 16;
    return has_packets || has(4, "ftyp") || has(8, "AVI ") || has(8, "WEBP");
}

/// What a pipe holds as soon as it holds anything. tee() copies that, and leaves it there.
std::string peek_into_pipe(int descriptor, const StopCheck& stop) {
    if (!wait_for_bytes(descriptor, stop)) throw Stopped();
    std::array<int, 2> copy{};
    if (pipe2(copy.data(), O_CLOEXEC | O_NONBLOCK) != 0) return "";
    std::string head(signature_bytes, '\0');
    tee(descriptor, copy[1], head.size(), SPLICE_F_NONBLOCK);
    head.resize(std::max<ssize_t>(read(copy[0], head.data(), head.size()), 0));
    for (const int end : copy) close(end);
    return head;
}

/// Nothing for a named pipe, which would lose its writer or its end if it were opened twice.
std::string peek_at_start(const std::string& path, const StopCheck& stop) {
    const std::optional<int> descriptor = path == "-" ? STDIN_FILENO : descriptor_named(path);
    struct stat status {};
    if ((descriptor ? fstat(*descriptor, &status) : stat(path.c_str(), &status)) != 0) return "";
    if (descriptor && S_ISFIFO(status.st_mode)) return peek_into_pipe(*descriptor, stop);
    if (!S_ISREG(status.st_mode)) return "";
    if (!descriptor) return std::string(InputFile(path).peek(signature_bytes));
    std::string head(signature_bytes, '\0');
    head.resize(
        std::max<ssize_t>(pread(*descriptor, head.data(), head.size(), lseek(*descriptor, 0, SEEK_CUR)), 0));
    return head;
}

}  // namespace

InputKind guess_input_kind(const std::string& path, const StopCheck& stop) {
    std::error_code error;
    if (path != "-" &&
        (path.ends_with(".json") || std::filesystem::is_directory(path, error) ||
         has_description_beside(path) || format_of_extension(without_gzip_extension(path)) != nullptr))
        return InputKind::stream;
    const std::string name = to_lower(path);
    // Bare pixels need --input-format, and a stream may well have one of their extensions.
    const bool has_video_name = name.ends_with(".tbc") ||
                                (picture_kind_of(name) && !name.ends_with(".rgb") && !name.ends_with(".yuv"));
    const bool is_video = has_video_name || starts_as_video(peek_at_start(path, stop));
    return is_video ? InputKind::video : InputKind::unknown;
}

}  // namespace paneldrive
