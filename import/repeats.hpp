// Shortens a list of warnings by merging those that repeat.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace weir::import {

/// Merges equal messages into one, with a count. Three or more messages that differ only in their digits, such as line
/// numbers and addresses, are merged too, and the first stands for them all. The order is kept.
std::vector<std::string> without_repeats(std::span<const std::string> messages);

}  // namespace weir::import
