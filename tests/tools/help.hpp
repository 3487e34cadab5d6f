// Reads what `weir --help` says.
#pragma once

#include <regex>

#include "tests/tools/program.hpp"

namespace weir::test {

/// The first group of each line that matches.
inline std::vector<std::string> matches_in(const std::string& text, const std::string& pattern) {
  std::vector<std::string> found;
  const std::regex wanted(pattern);
  for (const std::string& line : split(text, '\n')) {
    if (std::smatch match; std::regex_search(line, match, wanted)) found.push_back(match[1]);
  }
  return found;
}

inline std::vector<std::string> command_names() { return matches_in(run("weir --help").out, "^  ([a-z]+)  "); }

}  // namespace weir::test
