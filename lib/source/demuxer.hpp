#pragma once

#include <deque>
#include <optional>

#include "source/ffmpeg.hpp"
#include "source/source_options.hpp"

namespace paneldrive {

/// Opens a container, chooses its video, and hands out that stream's packets.
class Demuxer {
public:
    explicit Demuxer(SourceOptions options);
    Demuxer(const Demuxer&) = delete;
    Demuxer& operator=(const Demuxer&) = delete;
    ~Demuxer();

    /// Null at the end.
    av::Owned<AVPacket> next();

    /// Passes over packets without decoding them, to a key frame well before `time_s` on the stream's own
    /// clock. It stops early where that clock is irregular, because only decoding can then tell the time.
    /// Returns whether any packet was left out.
    bool skip_towards(double time_s);

    [[nodiscard]] const AVStream& stream() const { return *stream_; }
    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] std::string_view container() const { return context_->iformat->name; }
    [[nodiscard]] bool holds_pictures() const;
    [[nodiscard]] std::optional<double> declared_seconds() const;
    /// A step of the clock beyond this is a splice, not a long picture.
    [[nodiscard]] double longest_step_s() const;
    [[nodiscard]] bool is_pipe() const { return pipe_ >= 0; }
    /// Why the packets ended early or were faulty, or "".
    [[nodiscard]] const std::string& trouble() const { return trouble_; }
    /// Throws the Error for an input that gave no picture.
    [[noreturn]] void refuse(const std::string& reason) const;

private:
    struct Close {
        void operator()(AVFormatContext* context) const { avformat_close_input(&context); }
    };

    static int read_pipe(void* opaque, std::uint8_t* buffer, int size);
    std::string prepare_input(const AVInputFormat*& format, AVDictionary*& settings);
    void open();
    void choose_stream();
    av::Owned<AVPacket> read_packet();

    SourceOptions options_;
    std::string name_;
    int pipe_ = -1;
    std::string head_;  ///< the first bytes of the input
    av::Owned<AVIOContext> pipe_io_;
    std::unique_ptr<AVFormatContext, Close> context_;
    AVStream* stream_ = nullptr;
    std::deque<av::Owned<AVPacket>> held_;
    std::int64_t packets_ = 0;
    std::int64_t last_dts_ = AV_NOPTS_VALUE;
    bool regular_clock_ = true;
    std::string trouble_;
};

}  // namespace paneldrive
