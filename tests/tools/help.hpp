// Reads what `weir --help`, the man page and the completion say.
#pragma once

#include <fmt/format.h>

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

/// The man page, made as the build makes it.
inline std::string man_page() {
  return run(source_path("packaging/make-man-page") + " weir " + source_path("packaging/weir.1.in")).out;
}

/// What bash offers for the word at `place` in the command line `weir WORDS`.
inline std::vector<std::string> completions(const std::string& words, int place) {
  const std::string script = source_path("packaging/weir.bash");
  return matches_in(
      run(fmt::format(
              R"(bash -c '. {}; COMP_WORDS=(weir {}); COMP_CWORD={}; _weir weir; printf "%s\n" "${{COMPREPLY[@]}}"')",
              script, words, place))
          .out,
      "(.+)");
}

}  // namespace weir::test
