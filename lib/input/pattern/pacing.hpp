// How the steps of a test pattern share its length.
#pragma once

#include <cstdint>
#include <numeric>
#include <vector>

namespace paneldrive {

struct Pacing {
    std::vector<int> shares{1};  ///< the length of each step, relative to the others
    std::int64_t usual_fields = 2;
    std::int64_t least_fields = 0;  ///< a shorter stream is of no use

    /// The first field of each step in a pass of `fields`, and then `fields` itself. Each step begins on a
    /// pair of fields, so that no dot is left with DC; with too few pairs, some steps get none.
    [[nodiscard]] std::vector<std::int64_t> boundaries(std::int64_t fields) const {
        const std::int64_t total = std::accumulate(shares.begin(), shares.end(), 0);
        std::vector<std::int64_t> starts{0};
        std::int64_t done = 0;
        for (const int share : shares) {
            done += share;
            starts.push_back(2 * ((done * (fields / 2) + total - 1) / total));
        }
        return starts;
    }
};

}  // namespace paneldrive
