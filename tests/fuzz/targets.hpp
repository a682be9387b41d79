// The parsers that the fuzzers and the regression tests feed.
#pragma once

#include <string_view>

namespace paneldrive::test {

/// Gives `bytes` to one of our parsers, and what it accepts to the code behind it. Only an Error may come
/// out. The script run-all lists the targets.
void parse_as(std::string_view target, std::string_view bytes);

}  // namespace paneldrive::test
