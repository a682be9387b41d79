// How a Demuxer opens its input, chooses the video in it, and says why it cannot.
#include "source/demuxer.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <utility>

#include "base/limits.hpp"
#include "source/ffmpeg_log.hpp"

namespace paneldrive {
namespace {

constexpr int head_bytes = 8;  // in an MP4, they end with "ftyp"

/// libavdevice brings in dozens of libraries, so it is loaded only for a format that is not found without it.
const AVInputFormat* find_input_format(const std::string& name) {
    if (const AVInputFormat* format = av_find_input_format(name.c_str())) return format;
    // The two libraries have had the same major number in every release.
    const std::string library = fmt::format("libavdevice.so.{}", LIBAVFORMAT_VERSION_MAJOR);
    void* handle = dlopen(library.c_str(), RTLD_NOW);
    void* register_all = handle != nullptr ? dlsym(handle, "avdevice_register_all") : nullptr;
    if (register_all != nullptr) reinterpret_cast<void (*)()>(register_all)();
    if (const AVInputFormat* format = av_find_input_format(name.c_str())) return format;
    fail<UsageError>("unknown --input-format '{}'; `ffmpeg -demuxers` lists the names{}", excerpt(name),
                     register_all != nullptr ? "" : ". Capture devices need " + library);
}

/// By content and extension. FFmpeg would take a name such as "my%20dog.gif" for a numbered sequence.
const AVInputFormat* probe_file(const std::string& url, std::string& head) {
    AVIOContext* io = nullptr;
    const AVInputFormat* format = nullptr;
    if (avio_open(&io, url.c_str(), AVIO_FLAG_READ) < 0) return nullptr;
    av_probe_input_buffer2(io, &format, replace_all(url, "%", "_").c_str(), nullptr, 0, 0);
    head.resize(head_bytes);
    avio_read(io, reinterpret_cast<unsigned char*>(head.data()), head_bytes);
    avio_closep(&io);
    return format;
}

bool is_single_picture(const AVStream& stream) {
    if (stream.nb_frames > 0) return stream.nb_frames == 1;
    const AVDictionaryEntry* tag = av_dict_get(stream.metadata, "DURATION", nullptr, AV_DICT_IGNORE_SUFFIX);
    std::int64_t microseconds = 0;
    if (tag == nullptr || av_parse_time(&microseconds, tag->value, 1) < 0 || stream.avg_frame_rate.den == 0)
        return false;
    return static_cast<double>(microseconds) / 1e6 * av_q2d(stream.avg_frame_rate) < 1.5;
}

auto rank_of(const AVStream& stream) {
    const AVCodecID codec = stream.codecpar->codec_id;
    return std::tuple(!is_single_picture(stream), stream.codecpar->width > 0,
                      codec != AV_CODEC_ID_MJPEG && codec != AV_CODEC_ID_PNG,
                      (stream.disposition & AV_DISPOSITION_DEFAULT) != 0,
                      std::int64_t{stream.codecpar->width} * stream.codecpar->height);
}

struct Dictionary {
    Dictionary() = default;
    Dictionary(const Dictionary&) = delete;
    Dictionary& operator=(const Dictionary&) = delete;
    ~Dictionary() { av_dict_free(&entries); }
    AVDictionary* entries = nullptr;
};

}  // namespace

Demuxer::Demuxer(SourceOptions options)
    : options_(std::move(options)), name_(options_.path == "-" ? "standard input" : options_.path) {
    capture_ffmpeg_log();
    take_ffmpeg_complaint();
    try {
        open();
        choose_stream();
    } catch (...) {
        if (is_pipe()) close(pipe_);
        throw;
    }
}

Demuxer::~Demuxer() {
    if (is_pipe()) close(pipe_);
}

int Demuxer::read_pipe(void* opaque, std::uint8_t* buffer, int size) {
    auto& self = *static_cast<Demuxer*>(opaque);
    while (!self.options_.abandoned()) {
        pollfd wanted{self.pipe_, POLLIN, 0};
        if (poll(&wanted, 1, 50) <= 0) continue;
        const ssize_t count = read(self.pipe_, buffer, size);
        if (count == 0) break;
        if (count < 0 && errno != EINTR && errno != EAGAIN) return AVERROR(errno);
        for (ssize_t i = 0; i < count && self.head_.size() < head_bytes; ++i)
            self.head_ += static_cast<char>(buffer[i]);
        if (count > 0) return static_cast<int>(count);
    }
    return AVERROR_EOF;
}

/// Returns the address to open. A name is always a local file, whatever it looks like.
std::string Demuxer::prepare_input(const AVInputFormat*& format, AVDictionary*& settings) {
    const std::string& path = options_.path;
    const AVClass* kind = format != nullptr ? format->priv_class : nullptr;
    if (kind != nullptr && AV_IS_INPUT_DEVICE(kind->category)) return path;
    struct stat status {};
    if (path != "-" && stat(path.c_str(), &status) != 0) {
        const int reason = errno;
        if (av_filename_number_test(path.c_str()) == 0 || path.find("://") != std::string::npos) {
            fail("cannot read {}: {}; check the name{}", path, errno_text(reason),
                 path.find("://") != std::string::npos ? ", or download it first: only local files are read"
                                                       : "");
        }
        av_dict_set(&settings, "start_number_range", "100000", AV_DICT_DONT_OVERWRITE);
        return "file:" + path;
    }
    if (S_ISDIR(status.st_mode))
        fail("{} is a folder; name a video, or a numbered sequence such as {}/%04d.png", path, path);
    if (path != "-" && access(path.c_str(), R_OK) != 0)
        fail("cannot read {}: {}; check its permissions", path, errno_text(errno));
    if (S_ISREG(status.st_mode)) {
        if (status.st_size == 0) fail("{} is empty; copy or download it again", path);
        if (format == nullptr) format = probe_file("file:" + path, head_);
        av_dict_set(&settings, "pattern_type", "none", 0);
        return "file:" + path;
    }
    pipe_ = path == "-" ? dup(STDIN_FILENO) : ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
    if (pipe_ < 0) fail("cannot read {}: {}", name_, errno_text(errno));
    if (isatty(pipe_) != 0) fail<UsageError>("{} is a terminal; pipe a video in, or give a file name", name_);
    constexpr int buffer_bytes = 1 << 16;
    pipe_io_ = av::own(avio_alloc_context(static_cast<std::uint8_t*>(av_malloc(buffer_bytes)), buffer_bytes,
                                          0, this, read_pipe, nullptr, nullptr));
    return "pipe";  // only a name: the bytes come through read_pipe()
}

void Demuxer::open() {
    Dictionary settings;
    for (const std::string& option : options_.format_options) {
        const std::size_t equals = option.find('=');
        if (equals == std::string::npos)
            fail<UsageError>("--input-option '{}' must be KEY=VALUE, such as video_size=640x480", option);
        av_dict_set(&settings.entries, option.substr(0, equals).c_str(), option.substr(equals + 1).c_str(),
                    0);
    }
    av_dict_set(&settings.entries, "protocol_whitelist", "file", 0);
    if (options_.live) {
        av_dict_set(&settings.entries, "analyzeduration", "100000", AV_DICT_DONT_OVERWRITE);
        av_dict_set(&settings.entries, "fpsprobesize", "0", AV_DICT_DONT_OVERWRITE);
    }
    const AVInputFormat* format = options_.format.empty() ? nullptr : find_input_format(options_.format);
    const std::string url = prepare_input(format, settings.entries);

    AVFormatContext* context = avformat_alloc_context();
    if (context == nullptr) throw std::bad_alloc();
    context->pb = pipe_io_.get();
    context->interrupt_callback = {
        [](void* self) { return static_cast<Demuxer*>(self)->options_.abandoned() ? 1 : 0; }, this};
    const int opened = avformat_open_input(&context, url.c_str(), format, &settings.entries);
    context_.reset(context);
    if (opened < 0) refuse(av::error_text(opened));
    for (const std::string& option : options_.format_options) {
        const std::string key = option.substr(0, option.find('='));
        if (av_dict_get(settings.entries, key.c_str(), nullptr, 0) == nullptr) continue;
        fail<UsageError>("the {0} format has no option '{1}'; `ffmpeg -h demuxer={0}` lists them",
                         split(container(), ',')[0], key);
    }
    // FFmpeg can draw a text file as a terminal would.
    if (options_.format.empty() &&
        std::ranges::count(Words{"tty", "bin", "xbin", "adf", "idf"}, container()) > 0)
        refuse("it is text");

    std::vector<Dictionary> limited(context->nb_streams);
    std::vector<AVDictionary*> probe_settings;
    for (Dictionary& each : limited) {
        av_dict_set_int(&each.entries, "max_pixels", limits::picture_pixels, 0);
        probe_settings.push_back(std::exchange(each.entries, nullptr));
    }
    const int probed =
        avformat_find_stream_info(context, probe_settings.empty() ? nullptr : probe_settings.data());
    for (std::size_t i = 0; i < limited.size(); ++i) limited[i].entries = probe_settings[i];
    if (probed < 0) refuse(av::error_text(probed));
}

void Demuxer::choose_stream() {
    bool has_cover = false;
    for (AVStream* stream : std::span(context_->streams, context_->nb_streams)) {
        stream->discard = AVDISCARD_ALL;
        if (stream->codecpar->codec_type != AVMEDIA_TYPE_VIDEO) continue;
        if ((stream->disposition & AV_DISPOSITION_ATTACHED_PIC) != 0) {
            has_cover = true;
        } else if (stream_ == nullptr || rank_of(*stream) > rank_of(*stream_)) {
            stream_ = stream;
        }
    }
    if (stream_ == nullptr && has_cover) {
        fail(
            "{} has sound and a cover picture, but no video; to show the cover, save it with `ffmpeg -i FILE "
            "cover.png` and convert that",
            name_);
    }
    if (stream_ == nullptr && context_->nb_streams == 0) refuse("it has no streams");
    if (stream_ == nullptr) fail("{} has no video, only sound or data; give a video or a picture", name_);
    stream_->discard = AVDISCARD_DEFAULT;
}

void Demuxer::refuse(const std::string& reason) const {
    const std::string complaint = take_ffmpeg_complaint();
    if (is_pipe() && head_.empty()) fail("{} is empty; did the program before the pipe fail?", name_);
    if (is_pipe() && head_.ends_with("ftyp") && (stream_ == nullptr || packets_ <= 1)) {
        fail(
            "{} is an MP4 or MOV whose index comes last, and a pipe cannot be rewound to it; give the file's "
            "name, or move "
            "the index with `ffmpeg -i IN -c copy -movflags +faststart OUT`",
            name_);
    }
    if (head_.ends_with("ftyp") && complaint.find("moov atom") != std::string::npos) {
        fail("{} is an MP4 or MOV without its index, so it was cut short; copy or download it again", name_);
    }
    if (complaint.find("partial file") != std::string::npos) {
        fail("{} was cut short before its first whole picture; copy or download it again", name_);
    }
    if (complaint.find("whitelist") != std::string::npos) {
        fail("{} points to a network address, and only local files are read; download the video first",
             name_);
    }
    if (complaint.starts_with("Picture size") && complaint.find("0x0") == std::string::npos) {
        fail("{} is past the limit of {} pixels a side and {} in all; scale it down first", name_,
             limits::picture_side, limits::picture_pixels);
    }
    fail(
        "{} holds no video or picture that can be decoded ({}); check the file, or name its format with "
        "--input-format",
        name_, complaint.empty() ? reason : complaint);
}

}  // namespace paneldrive
