// The step from a field's dots to the bytes of a stream.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "core/record/description.hpp"
#include "drive/picture/dot_grid.hpp"
#include "drive/timing/plan.hpp"

namespace paneldrive {

/// All that decides one stream's samples, apart from its dots. An encoder copies what it needs.
struct SignalDesign {
    const Panel& panel;
    const Mode& mode;
    const Plan& plan;
    const Layout& layout;
    const DotGrid& grid;
    std::size_t first_plane = 0;  ///< of `grid`: the one that feeds this panel's first video pin
};

/// Makes the bytes of consecutive fields. The bytes of a pair of fields must not depend on earlier pairs,
/// because a short loop is encoded once and written many times.
class FieldEncoder {
public:
    /// Takes the next piece of the stream, which is valid only during the call.
    using Emit = std::function<void(std::span<const std::byte>)>;

    FieldEncoder() = default;
    FieldEncoder(const FieldEncoder&) = delete;
    FieldEncoder& operator=(const FieldEncoder&) = delete;
    virtual ~FieldEncoder() = default;

    /// `parity` is 0 for the first field of a pair and 1 for the second.
    virtual void encode_field(const DotField& dots, std::size_t parity, const Emit& emit) = 0;
    /// After a pair of fields: repeats its last sample, which is in blanking with every clock at rest.
    virtual void encode_padding(std::int64_t samples, const Emit& emit) = 0;

    // An encoder whose bytes are not records may need the following.

    /// Comes first, and throws for a stream that cannot be made. `for_player` is true if the FPGA player is
    /// to play it.
    virtual void prepare(const Description& /*description*/, bool /*for_player*/) {}
    /// Comes before the first field.
    virtual void encode_opening(const Emit& /*emit*/) {}
    virtual void encode_ending(std::int64_t /*fields*/, std::int64_t /*samples*/, const Emit& /*emit*/) {}
    /// On average. Empty if the pieces are records.
    [[nodiscard]] virtual std::optional<double> bytes_per_sample() const { return std::nullopt; }
};

/// The encoder whose pieces are whole records.
std::unique_ptr<FieldEncoder> open_record_encoder(const SignalDesign& signal);
/// The one whose pieces are packets of the dots format. It is with the other code of that format.
std::unique_ptr<FieldEncoder> open_dots_encoder(const SignalDesign& signal);

}  // namespace paneldrive
