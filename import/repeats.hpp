// Says a warning that repeats once, with its count.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace weir::import {

/// Equal messages become one. So do three or more that differ only in their numbers, such as lines and addresses, and
/// the first stands for them. The order stays.
std::vector<std::string> without_repeats(std::span<const std::string> messages);

}  // namespace weir::import
