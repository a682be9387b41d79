// How a Demuxer opens its input, chooses the video in it, and says why it cannot.
#include "input/decode/demuxer.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <charconv>
#include <climits>
#include <filesystem>
#include <set>
#include <utility>

#include "core/base/limits.hpp"
#include "core/io/destination.hpp"
#include "input/decode/coded_picture.hpp"
#include "input/decode/ffmpeg_log.hpp"
#include "input/still/image_reader.hpp"

namespace paneldrive {
namespace {

constexpr int head_bytes = 8;  // in an MP4, they end with "ftyp"

/// libavdevice brings in dozens of libraries, so it is loaded only for a format that is not found without it.
const AVInputFormat* find_input_format(const std::string& name) {
    if (const AVInputFormat* format = av_find_input_format(name.c_str())) return format;
    void* handle = dlopen(av::device_library, RTLD_NOW);
    void* register_all = handle != nullptr ? dlsym(handle, "avdevice_register_all") : nullptr;
    if (register_all != nullptr) reinterpret_cast<void (*)()>(register_all)();
    if (const AVInputFormat* format = av_find_input_format(name.c_str())) return format;
    fail<UsageError>(
        "unknown --input-format '{}'; give composite, vga, or a name from `ffmpeg -demuxers`{}",
        excerpt(name),
        register_all != nullptr ? "" : fmt::format(". Capture devices need {}", av::device_library));
}

/// By content and extension. FFmpeg would take a name such as "my%20dog.gif" for a numbered sequence.
const AVInputFormat* probe_file(const std::string& url) {
    AVIOContext* io = nullptr;
    const AVInputFormat* format = nullptr;
    if (avio_open(&io, url.c_str(), AVIO_FLAG_READ) < 0) return nullptr;
    av_probe_input_buffer2(io, &format, replace_all(url, "%", "_").c_str(), nullptr, 0, 0);
    avio_closep(&io);
    return format;
}

/// FFmpeg can find the end of a picture in a pipe only for the formats that it has a parser for.
bool needs_picture_size(std::string_view format) {
    if (!format.ends_with("_pipe") || format == "jpeg_pipe" || format == "j2k_pipe") return false;
    // The other demuxers are named after their codec.
    const std::string name(format.substr(0, format.rfind('_')));
    const AVCodecDescriptor* codec = avcodec_descriptor_get_by_name(name.c_str());
    const std::unique_ptr<AVCodecParserContext, decltype(&av_parser_close)> parser(
        codec != nullptr ? av_parser_init(codec->id) : nullptr, av_parser_close);
    return !parser;
}

bool is_format(const AVInputFormat* format, std::string_view name) {
    return format != nullptr && format->name == name;
}

std::string numbered_path(const std::string& pattern, int number) {
    std::array<char, PATH_MAX> path{};
    return av_get_frame_filename(path.data(), path.size(), pattern.c_str(), number) == 0 ? path.data() : "";
}

/// The number may be in the name of a file or of a folder.
std::set<int> file_numbers(const std::string& pattern) {
    const std::string largest = numbered_path(pattern, INT_MAX);
    const std::string smallest = numbered_path(pattern, 0);
    const std::size_t number_at = std::ranges::mismatch(largest, smallest).in1 - largest.begin();
    const std::size_t name_at = largest.rfind('/', number_at) + 1;
    const std::string before = largest.substr(name_at, number_at - name_at);
    const std::size_t after_size =
        std::min(largest.find('/', number_at), largest.size()) - number_at - std::to_string(INT_MAX).size();
    std::set<int> numbers;
    std::error_code error;
    for (const auto& entry : std::filesystem::directory_iterator(largest.substr(0, name_at) + ".", error)) {
        const std::string name = entry.path().filename();
        if (!name.starts_with(before) || name.size() - before.size() <= after_size) continue;
        int number = -1;
        std::from_chars(name.data() + before.size(), name.data() + name.size() - after_size, number);
        if (number >= 0 && file_exists(numbered_path(pattern, number))) numbers.insert(number);
    }
    return numbers;
}

/// The lowest number that has a file in a sequence such as img%04d.png. Warns if a gap leaves later files
/// out.
std::optional<int> first_file_number(const std::string& pattern, const Caller& caller) {
    const std::set<int> numbers = file_numbers(pattern);
    if (numbers.empty()) return std::nullopt;
    const auto before_gap = std::ranges::adjacent_find(numbers, [](int a, int b) { return b - a > 1; });
    if (before_gap != numbers.end()) {
        caller.warning(fmt::format(
            "{} is missing, so the sequence ends after {} of its {} files; number them without a gap",
            numbered_path(pattern, *before_gap + 1), std::distance(numbers.begin(), before_gap) + 1,
            numbers.size()));
    }
    return *numbers.begin();
}

}  // namespace

bool is_capture_device(const std::string& format) {
    const AVClass* kind = format.empty() ? nullptr : find_input_format(format)->priv_class;
    return kind != nullptr && AV_IS_INPUT_DEVICE(kind->category);
}

Demuxer::Demuxer(SourceOptions options, std::unique_ptr<InputFile> input, Caller caller)
    : options_(std::move(options)),
      caller_(std::move(caller)),
      track_{.name = input ? input->name() : options_.path},
      input_(std::move(input)),
      format_(options_.format.empty() ? nullptr : find_input_format(options_.format)) {
    capture_ffmpeg_log();
    take_ffmpeg_complaint();
    open();
    probe_streams();
    choose_stream(options_.video_track, caller_);
    describe_track();
    if (input_) input_->stop_keeping();
}

/// FFmpeg's list of allowed protocols holds for all that a file can do by itself. It does not hold for
/// devices, for the filters of a lavfi graph, or for a concat list with safe=0, which may set its own list.
void Demuxer::go_offline(bool is_device) {
    if (!is_device && options_.format_options.empty()) return;
    const OfflineThread& thread = offline_thread_.emplace();
    const auto is_safe_option = [](const std::string& option) { return option.starts_with("safe="); };
    if (!thread.is_offline() && (is_device || std::ranges::any_of(options_.format_options, is_safe_option))) {
        fail(
            "this system has no seccomp filters to keep {} from the network; let ffmpeg read it, and pipe "
            "the video in",
            name());
    }
}

/// Returns the address to open, which is only a name if the bytes come through `parts_`.
std::string Demuxer::prepare_input(AVDictionary*& settings) {
    if (parts_) return "pipe";  // a later part
    const bool is_device = is_capture_device(options_.format);
    go_offline(is_device);
    track_.paces_itself = is_device || (input_ && !input_->is_stored());
    if (is_device) return options_.path;
    std::string url = "file:" + options_.path;
    if (!input_) {
        av_dict_set(&settings, "start_number_range", "100000", AV_DICT_DONT_OVERWRITE);
        if (av_dict_get(settings, "start_number", nullptr, 0) != nullptr) return url;
        if (const auto first = first_file_number(options_.path, caller_))
            av_dict_set_int(&settings, "start_number", *first, 0);
        return url;
    }
    head_ = input_->look_at(0, head_bytes);
    track_.is_pipe = !input_->size_bytes();
    if (format_ == nullptr) {
        if (!track_.is_pipe) format_ = probe_file(url);
        is_jpeg_still_ = !is_format(format_, "image2") && is_jpeg_still(*input_);
        if (is_jpeg_still_) format_ = av_find_input_format("jpeg_pipe");
        if (const AVInputFormat* missed = av::format_missed_by_probing(head_)) format_ = missed;
    }
    if (track_.is_pipe || is_format(format_, "mpegts")) {
        prepare_parts(settings);
        return "pipe";
    }
    av_dict_set(&settings, "pattern_type", "none", 0);
    return url;
}

void Demuxer::prepare_parts(AVDictionary*& settings) {
    InputParts& parts = parts_.emplace(*input_);
    if (format_ == nullptr) {
        const int probed = av_probe_input_buffer2(parts.io(), &format_, "", nullptr, 0, 0);
        if (probed < 0) refuse(av::error_text(probed));
    }
    if (!is_format(format_, "mpegts")) parts.stop_watching();
    if (needs_picture_size(format_->name) && av_dict_get(settings, "frame_size", nullptr, 0) == nullptr)
        av_dict_set_int(&settings, "frame_size",
                        static_cast<std::int64_t>(whole_picture_file(*input_).size()), 0);
}

void Demuxer::open() {
    AVDictionary* settings = nullptr;
    const std::unique_ptr<AVDictionary*, decltype(&av_dict_free)> owner(&settings, av_dict_free);
    for (const std::string& option : options_.format_options) {
        const std::size_t equals = option.find('=');
        if (equals == std::string::npos)
            fail<UsageError>("--input-option '{}' must be KEY=VALUE, such as video_size=640x480", option);
        av_dict_set(&settings, option.substr(0, equals).c_str(), option.substr(equals + 1).c_str(), 0);
    }
    av_dict_set(&settings, "protocol_whitelist", "file", 0);
    const std::string url = prepare_input(settings);
    if (options_.live && track_.paces_itself) {
        av_dict_set(&settings, "analyzeduration", "100000", AV_DICT_DONT_OVERWRITE);
        av_dict_set(&settings, "fpsprobesize", "0", AV_DICT_DONT_OVERWRITE);
    }

    AVFormatContext* context = avformat_alloc_context();
    if (context == nullptr) throw std::bad_alloc();
    context->pb = parts_ ? parts_->io() : nullptr;
    context->interrupt_callback = {
        [](void* self) { return static_cast<Demuxer*>(self)->caller_.should_stop() ? 1 : 0; }, this};
    const int opened =
        offline([&] { return avformat_open_input(&context, url.c_str(), format_, &settings); });
    context_.reset(context);
    if (opened < 0) refuse(av::error_text(opened));
    for (const std::string& option : options_.format_options) {
        const std::string key = option.substr(0, option.find('='));
        if (av_dict_get(settings, key.c_str(), nullptr, 0) == nullptr) continue;
        fail<UsageError>("the {0} format has no option '{1}'; `ffmpeg -h demuxer={0}` lists them",
                         split(container(), ',')[0], key);
    }
    // FFmpeg can draw a text file as a terminal would.
    if (options_.format.empty() &&
        std::ranges::count(Words{"tty", "bin", "xbin", "adf", "idf"}, container()) > 0)
        refuse("it is text");
}

void Demuxer::probe_streams() {
    AVFormatContext* context = context_.get();
    if ((context->ctx_flags & AVFMTCTX_NOHEADER) != 0) successor_.emplace();
    header_tags_.clear();
    for (const AVStream* stream : av::streams_of(*context)) {
        const AVCodecParameters& tags = *stream->codecpar;
        header_tags_.push_back({tags.field_order, tags.color_space, tags.color_primaries, tags.color_trc});
    }
    std::vector<AVDictionary*> limited(context->nb_streams);
    for (std::size_t i = 0; i < limited.size(); ++i) {
        const bool is_drawing = context->streams[i]->codecpar->codec_id == AV_CODEC_ID_SVG;
        av_dict_set_int(&limited[i], "max_pixels",
                        is_drawing ? most_nominal_drawing_pixels : limits::picture_pixels, 0);
    }
    const int probed = offline(
        [&] { return avformat_find_stream_info(context, limited.empty() ? nullptr : limited.data()); });
    for (AVDictionary*& settings : limited) av_dict_free(&settings);
    if (probed < 0) refuse(av::error_text(probed));
    header_tags_.resize(context->nb_streams);  // some containers reveal their streams only now
}

void Demuxer::choose_stream(std::optional<int> number, const Caller& caller) {
    if (number) successor_.reset();
    stream_ = choose_track(*context_, {number, program_, successor_.has_value()}, name(), caller);
    if (stream_ == nullptr) refuse("it has no streams");
    program_ = program_of(*context_, *stream_);
    if (parts_) parts_->follow(stream_->id);
    for (AVStream* stream : av::streams_of(*context_)) {
        const bool may_follow = successor_ && is_video_track(stream) && starts_late(*context_, *stream);
        stream->discard = stream == stream_ || may_follow ? AVDISCARD_DEFAULT : AVDISCARD_ALL;
    }
}

void Demuxer::refuse(const std::string& reason) const {
    const std::string complaint = take_ffmpeg_complaint();
    if (caller_.should_stop()) throw Stopped();
    if (track_.is_pipe && head_.empty()) fail("{} is empty; did the program before the pipe fail?", name());
    if (track_.is_pipe && head_.ends_with("ftyp") && (stream_ == nullptr || packets_ <= 1)) {
        fail(
            "{} is an MP4 or MOV whose index comes last, and a pipe cannot be rewound to it; give the file's "
            "name, or move the index with `ffmpeg -i IN -c copy -movflags +faststart OUT`",
            name());
    }
    if (head_.ends_with("ftyp") && complaint.find("moov atom") != std::string::npos) {
        fail("{} is an MP4 or MOV without its index, so it was cut short; copy or download it again", name());
    }
    if (complaint.find("partial file") != std::string::npos) {
        fail("{} was cut short before its first whole picture; copy or download it again", name());
    }
    const std::string refused_socket = av::error_text(AVERROR(OfflineThread::refusal));
    if (complaint.find("whitelist") != std::string::npos || complaint.starts_with("Failed to resolve") ||
        (complaint + reason).find(refused_socket) != std::string::npos) {
        fail("{} points to a network address, and only local files are read; download the video first",
             name());
    }
    if (complaint.starts_with("Picture size") && complaint.find("0x0") == std::string::npos) {
        fail("{} is past the limit of {} pixels a side and {} in all; scale it down first", name(),
             limits::picture_side, limits::picture_pixels);
    }
    fail(
        "{} holds no video or picture that can be decoded ({}); check the file, or name its format with "
        "--input-format, such as composite or vga for samples of a video signal",
        name(), complaint.empty() ? reason : complaint);
}

}  // namespace paneldrive
