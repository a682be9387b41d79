// The part of `paneldrive info` that says what the user's hardware must provide and respect.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "core/panel/panel.hpp"

namespace paneldrive {

/// Sections of text; "" for a panel file without ratings.
std::string ratings_text(const Panel& panel);
/// Null for a panel file without ratings.
nlohmann::ordered_json ratings_json(const Panel& panel);

}  // namespace paneldrive
