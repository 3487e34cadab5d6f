// Reads text as people save it: in any common encoding, and with whatever a terminal or a logger has added.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "base/input_stream.hpp"
#include "import/limits.hpp"

namespace weir::import {

/// Guesses from a file's first bytes whether it is text.
bool looks_like_text(Bytes start);

/// Returns the whole stream as UTF-8, with line feeds as line ends. The input may be UTF-8, UTF-16 or UTF-32, with or
/// without a byte order mark, or else Windows-1252. Throws InputError if it is damaged or exceeds a limit.
std::string read_text(InputStream& stream, const Limits& limits = {});

struct Line {
  /// The line's number in the file, counted from 1.
  std::uint32_t number = 0;
  std::string text;
};

/// Splits the text into trimmed lines, and drops the blank ones. Colour codes, a pager's prompts and a logger's
/// timestamps are removed.
std::vector<Line> terminal_lines(std::string_view text);

/// True if the line begins with the prompt of a shell or a router.
bool is_prompt(std::string_view line);

std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);
/// Returns the text in lower case, without spaces or punctuation, for loose comparison.
std::string bare_word(std::string_view text);
/// Quotes the text for a message: it is shortened, and anything but printable ASCII becomes a question mark.
std::string excerpt(std::string_view text);

}  // namespace weir::import
