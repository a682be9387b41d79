// Makes the bytes of a dots stream from the same line templates and codes as the renderer's records.
#pragma once

#include "drive/signal/field_encoder.hpp"

namespace paneldrive {

std::unique_ptr<FieldEncoder> open_dots_encoder(const SignalDesign& signal);

}  // namespace paneldrive
