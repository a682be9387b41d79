// Locks to the fields of composite video, whatever its standard, gain, offset and polarity.
#pragma once

#include "input/sampled/sampled_decoder.hpp"

namespace paneldrive {

std::unique_ptr<SampledDecoder> make_composite_decoder(double rate_hz, bool has_setup);

}  // namespace paneldrive
