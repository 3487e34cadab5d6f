// Bytes from hexadecimal text.
#pragma once

#include <string>
#include <string_view>

#include "base/bytes.hpp"

namespace weir::test {

/// Spaces are ignored.
inline Buffer hex(std::string_view text) {
  std::string digits(text);
  std::erase(digits, ' ');
  Buffer bytes;
  for (std::size_t at = 0; at < digits.size(); at += 2) append8(bytes, std::stoul(digits.substr(at, 2), nullptr, 16));
  return bytes;
}

}  // namespace weir::test
