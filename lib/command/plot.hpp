// `paneldrive plot`: a timing diagram of some lines of a stream.
#pragma once

#include "core/base/caller.hpp"
#include "paneldrive/paneldrive.hpp"

namespace paneldrive {

struct PlotOptions {
    std::string output;
    bool overwrite = false;
    std::int64_t field = 0;
    std::string lines;  ///< "10", "10-12", "-3..2" or "start"; counted from the field's VCK edge 0
};

/// Writes an SVG timing diagram.
void plot(const std::string& stream, const ReadOptions& read, const PlotOptions& options,
          const Caller& caller);

}  // namespace paneldrive
