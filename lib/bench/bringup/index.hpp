// The index of the streams of plain `paneldrive bringup`, for people and for programs.
#pragma once

#include "bench/bringup/candidates.hpp"

namespace paneldrive {

struct IndexEntry {
    const Candidate* candidate = nullptr;
    Words files;        ///< in the folder; none if the stream was not made
    std::string error;  ///< why not
};

std::string index_text(const Job& job, const std::vector<IndexEntry>& entries);
std::string index_json(const Job& job, const std::vector<IndexEntry>& entries);

}  // namespace paneldrive
