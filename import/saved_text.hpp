// Text as people save it: any usual encoding, and whatever a terminal has added.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "base/input_stream.hpp"
#include "import/limits.hpp"

namespace weir::import {

/// From its first bytes.
bool looks_like_text(Bytes start);

/// All of it, as UTF-8 with line feeds for line ends. It may be UTF-8, UTF-16 or UTF-32, with or without a byte
/// order mark, or else Windows-1252. Throws InputError if it is damaged or too long.
std::string read_text(InputStream& stream, const Limits& limits = {});

struct Line {
  /// In the file, from 1.
  std::uint32_t number = 0;
  std::string text;
};

/// The lines that are not blank, trimmed, and without colours, a pager's prompts or a logger's timestamps.
std::vector<Line> terminal_lines(std::string_view text);

/// Whether a shell's or a router's prompt begins it.
bool is_prompt(std::string_view line);

std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);
/// Its letters and digits, in lower case.
std::string bare_word(std::string_view text);
/// Short, in quotes, and safe to print.
std::string excerpt(std::string_view text);

}  // namespace weir::import
