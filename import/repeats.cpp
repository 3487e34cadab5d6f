#include "import/repeats.hpp"

#include <algorithm>
#include <map>

namespace weir::import {

std::vector<std::string> without_repeats(std::span<const std::string> messages) {
  const auto shape_of = [](std::string message) {
    std::erase_if(message, [](char letter) { return letter >= '0' && letter <= '9'; });
    return message;
  };
  // A message's shape is its text without digits. This counts each distinct message under its shape.
  std::map<std::string, std::map<std::string, std::size_t>> counts;
  for (const std::string& message : messages) ++counts[shape_of(message)][message];
  std::vector<std::string> result;
  for (const std::string& message : messages) {
    auto& alike = counts[shape_of(message)];
    if (!alike.contains(message)) continue;
    constexpr std::size_t kMinAlike = 3;
    if (alike.size() < kMinAlike) {
      const std::size_t times = alike.extract(message).mapped();
      result.push_back(times == 1 ? message : message + " (" + std::to_string(times) + " times)");
      continue;
    }
    std::size_t total = 0;
    for (const auto& entry : alike) total += entry.second;
    result.push_back(message + " (and " + std::to_string(total - 1) + " more like it)");
    alike.clear();
  }
  return result;
}

}  // namespace weir::import
