// Locks to the fields of a composite signal, whatever its standard, gain, offset and polarity.
#pragma once

#include "input/sampled/sampled_decoder.hpp"

namespace paneldrive {

std::unique_ptr<SignalDecoder> make_composite_decoder(double rate_hz, bool has_setup);

}  // namespace paneldrive
