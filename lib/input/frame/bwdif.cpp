#include "input/frame/bwdif.hpp"

#include <algorithm>
#include <tuple>
#include <vector>

#include "core/base/cache.hpp"
#include "input/frame/bwdif_kernels.hpp"

namespace paneldrive {
namespace {

/// One component of a frame. Chroma with half the rows is given a row for each row of the frame.
class ComponentRows {
public:
    ComponentRows(const AVFrame& frame, int component, int fraction_bits)
        : frame_(&frame),
          layout_(av::descriptor_of(frame).comp[component]),
          size_(component_size(frame, component)),
          fraction_bits_(fraction_bits),
          stride_((size_.first / kernels::bwdif_slack + 2) * kernels::bwdif_slack),
          codes_(kept * stride_) {
        row_in_slot_.fill(-1);
    }

    [[nodiscard]] int width() const { return size_.first; }

    /// Any `kept` consecutive rows stay valid together.
    const std::uint16_t* row(int y) {
        std::uint16_t* codes = &codes_[y % kept * stride_];
        if (row_in_slot_.at(y % kept) != y) kernels::blend_codes(stored_rows(y), size_.first, codes);
        row_in_slot_.at(y % kept) = y;
        return codes;
    }

private:
    static constexpr int kept = 9;

    // Each field's chroma is made from that field alone. The chroma lines of a top field lie a quarter of the
    // way between its luma lines, those of a bottom field three quarters (ITU-T H.262, figure 6-2).
    [[nodiscard]] kernels::StoredRows stored_rows(int y) const {
        const std::ptrdiff_t stride_bytes = frame_->linesize[layout_.plane];
        const auto stored = [&](int row) { return frame_->data[layout_.plane] + row * stride_bytes; };
        if (size_.second == frame_->height)
            return {stored(y), stored(y), 0, stride_bytes, layout_.depth, fraction_bits_};
        const int parity = y % 2;
        const int eighths = 4 * (y / 2) - (parity == 0 ? 1 : 3) + 8;
        const auto of_field = [&](int line) {
            return stored(2 * std::clamp(line, 0, (size_.second - 1 - parity) / 2) + parity);
        };
        return {of_field(eighths / 8 - 1),
                of_field(eighths / 8),
                eighths % 8,
                stride_bytes,
                layout_.depth,
                fraction_bits_};
    }

    const AVFrame* frame_;
    AVComponentDescriptor layout_;
    std::pair<int, int> size_;  ///< width and height, as stored
    int fraction_bits_;
    std::size_t stride_;
    AlignedVector<std::uint16_t> codes_;
    std::array<int, kept> row_in_slot_{};
};

/// One field, and what surrounds it in time.
struct FieldInTime {
    std::array<std::shared_ptr<AVFrame>, 3> frames;  ///< the previous one, its own and the next
    std::size_t before = 0;                          ///< this frame and the next give the missing rows
    int parity = 0;                                  ///< of its own rows
    bool is_alone = false;                           ///< it begins or ends the video
    int fraction_bits = 0;
    int bits = 8;  ///< with those
};

/// The FrameRowReader of one deinterlaced field.
class DeinterlacedRows {
public:
    explicit DeinterlacedRows(FieldInTime field) : field_(std::move(field)) {}

    const std::uint16_t* operator()(int component, int y) {
        std::vector<ComponentRows>& frames = components_.at(component);
        for (std::size_t i = frames.size(); i < field_.frames.size(); ++i)
            frames.emplace_back(*field_.frames.at(i), component, field_.fraction_bits);
        if (y % 2 == field_.parity) return frames[1].row(y);
        made_.resize(field_.frames[1]->width + kernels::bwdif_slack);
        kernels::make_missing_row(rows_around(frames, y), frames[1].width(), made_.data());
        return made_.data();
    }

private:
    using Method = kernels::MissingRow::Method;

    [[nodiscard]] kernels::MissingRow rows_around(std::vector<ComponentRows>& frames, int y) const {
        const int height = field_.frames[1]->height;
        const int from_edge = std::min(y, height - 1 - y);
        kernels::MissingRow row{.method = field_.is_alone ? Method::field_only
                                          : from_edge < 2 ? Method::outermost
                                          : from_edge < 4 ? Method::near_edge
                                                          : Method::full,
                                .bits = field_.bits};
        // Near an edge, the nearest row on the other side stands in. Like FFmpeg, this begins twice as far
        // from the edge with codes of two bytes.
        const int caution = field_.bits > 8 && row.method != Method::full ? 2 : 1;
        const auto near = [&](std::size_t frame, int step) {
            const int reach = y + step * caution;
            return frames[frame].row(reach < 0 ? y + 1 : reach >= height ? y - 1 : y + step);
        };
        row.field = {near(1, -3), near(1, -1), near(1, 1), near(1, 3)};
        if (field_.is_alone) return row;
        row.earlier = {near(0, -1), near(0, 1)};
        row.later = {near(2, -1), near(2, 1)};
        for (int i = 0; i < 5; ++i) {
            const int other = y + 2 * (i - 2);
            if (other < 0 || other >= height) continue;
            row.before.at(i) = frames[field_.before].row(other);
            row.after.at(i) = frames[field_.before + 1].row(other);
        }
        return row;
    }

    FieldInTime field_;
    std::array<std::vector<ComponentRows>, 4> components_;  ///< of each frame; empty until they are read
    AlignedVector<std::uint16_t> made_;
};

}  // namespace

bool Bwdif::accepts(const AVFrame& frame) {
    const AVPixFmtDescriptor& format = av::descriptor_of(frame);
    const bool is_420 = format.log2_chroma_w == 1 && format.log2_chroma_h == 1;
    return frame.width >= 16 && frame.height >= 16 && (format.log2_chroma_h == 0 || is_420);
}

void Bwdif::hand_out(const Frame& current, const std::shared_ptr<AVFrame>& next, Output& output) const {
    const std::shared_ptr<AVFrame>& own = current.planar.frame;
    PlanarFrame whole = with_chroma_on_every_row(current.planar);
    const bool looks_ahead = neighbours_ == Neighbours::both_sides;
    for (const int index : {0, 1}) {
        const bool at_an_end = index == 1 ? !next : !previous_ && next;
        whole.read_row = DeinterlacedRows({.frames = {previous_ ? previous_ : own, own, next ? next : own},
                                           .before = index == 1 && looks_ahead ? 1U : 0U,
                                           .parity = current.top_first ? index : 1 - index,
                                           .is_alone = looks_ahead ? at_an_end : !previous_,
                                           .fraction_bits = whole.fraction_bits,
                                           .bits = whole.code_bits + whole.fraction_bits});
        output.push_back({make_picture(whole, current.tags, Part::frame),
                          current.start_s + index * current.duration_s / 2,
                          current.start_s + (index + 1) * current.duration_s / 2});
    }
}

void Bwdif::push(Frame frame, Output& output) {
    const auto shape = [](const Frame& each) {
        return std::tuple(each.planar.frame->width, each.planar.frame->height, each.planar.frame->format);
    };
    if (current_ && shape(*current_) != shape(frame)) flush(output);
    const bool looks_ahead = neighbours_ == Neighbours::both_sides;
    if (current_ && looks_ahead) hand_out(*current_, frame.planar.frame, output);
    if (current_) previous_ = current_->planar.frame;
    current_ = std::move(frame);
    if (!looks_ahead) hand_out(*current_, nullptr, output);
}

void Bwdif::flush(Output& output) {
    if (current_ && neighbours_ == Neighbours::both_sides) hand_out(*current_, nullptr, output);
    current_.reset();
    previous_.reset();
}

}  // namespace paneldrive
