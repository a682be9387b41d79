// Reads the .tbc files of ld-decode and vhs-decode: composite video in which every line has the same length.
#pragma once

#include "input/sampled/sampled_decoder.hpp"
#include "input/sampled/television.hpp"

namespace paneldrive {

/// What the JSON beside a .tbc file says.
struct TbcDescription {
    const Raster* raster = nullptr;
    int line_samples = 0;
    double picture_centre = 0;  ///< a sample of each line
    float black = 0;            ///< with full scale at -1 and 1
    float white = 0;
    std::vector<bool> is_first_field;
};

TbcDescription read_tbc_json(const std::string& path);

/// If the chroma is in a file of its own, NAME_chroma.tbc, it is added in.
SampleInput open_tbc_samples(const SourceOptions& source, const TbcDescription& description,
                             const Caller& caller);

std::unique_ptr<SampledDecoder> make_tbc_decoder(TbcDescription description);

}  // namespace paneldrive
