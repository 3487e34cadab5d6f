// Removes what a terminal, a pager or a logger has added to a router's output. The small text helpers of saved_text.hpp
// are here too.
#include <cctype>

#include "import/saved_text.hpp"

namespace weir::import {
namespace {

constexpr std::size_t kNotFound = std::string_view::npos;

bool made_of(std::string_view text, std::string_view letters) { return text.find_first_not_of(letters) == kNotFound; }

/// Returns the length of the ECMA-48 escape sequence with which `text` begins.
std::size_t escape_length(std::string_view text) {
  const std::string_view kind = text.substr(1, 1);
  if (kind == "]") return std::min(text.find_first_of("\a\\"), text.size() - 1) + 1;
  const std::size_t last = kind == "[" ? text.find_first_not_of("0123456789:;<=>? !", 2) : kind == "(" ? 2 : 1;
  return std::min(last, text.size() - 1) + 1;
}

/// Returns the length of the pager's prompt with which `text` begins, or zero if there is none. Such prompts include
/// `--More--`, `---(more 45%)---`, `---- More ----` and `<--- More --->`.
std::size_t pager_length(std::string_view text) {
  if (!text.starts_with("--") && !text.starts_with("<--")) return 0;
  const std::size_t word = text.substr(0, 16).find_first_not_of("<-( ");
  if (word == kNotFound || lower_case(text.substr(word, 4)) != "more") return 0;
  const std::size_t dashes = text.find_first_not_of(" 0123456789%)", word + 4);
  if (dashes == kNotFound || text[dashes] != '-') return 0;
  std::size_t end = std::min(text.find_first_not_of("->", dashes), text.size());
  if (const std::size_t percent = text.substr(end, 6).find("%)"); percent != kNotFound) end += percent + 2;
  // Skip the spaces and backspaces that erase the prompt. Some editors save a backspace as ^H.
  while (end < text.size() && (text[end] == ' ' || text[end] == '\b' || text.substr(end, 2) == "^H")) {
    end += text[end] == '^' ? 2 : 1;
  }
  return end;
}

/// Returns the line as the terminal left it on the screen: without escape sequences or a pager's prompts, and with
/// backspaces applied.
std::string as_shown(std::string_view raw) {
  std::string shown;
  shown.reserve(raw.size());
  for (std::size_t at = 0; at < raw.size();) {
    const char letter = raw[at];
    const std::size_t hidden = letter == '\x1b'                 ? escape_length(raw.substr(at))
                               : letter == '-' || letter == '<' ? pager_length(raw.substr(at))
                                                                : 0;
    at += std::max<std::size_t>(hidden, 1);
    if (hidden != 0) continue;
    if (letter == '\b' && !shown.empty()) shown.pop_back();
    if (letter == '\t') shown += ' ';
    if (static_cast<unsigned char>(letter) >= ' ' && letter != '\x7f') shown += letter;
  }
  return shown;
}

bool has_time_of_day(std::string_view text) {
  const auto digits = [&](std::size_t at, std::size_t count) { return made_of(text.substr(at, count), "0123456789"); };
  for (std::size_t at = 1; at + 6 <= text.size(); ++at) {
    if (text[at] == ':' && text[at + 3] == ':' && digits(at - 1, 1) && digits(at + 1, 2) && digits(at + 4, 2))
      return true;
  }
  return false;
}

bool is_date_word(std::string_view word) {
  constexpr std::string_view kNames = " jan feb mar apr may jun jul aug sep oct nov dec mon tue wed thu fri sat sun ";
  return made_of(word, "0123456789-/.,") ||
         (word.size() == 3 && kNames.find(' ' + lower_case(word) + ' ') != kNotFound);
}

/// Removes a leading timestamp, which is either in brackets, or is a time of day after any words of a date.
std::string_view without_timestamp(std::string_view line) {
  if (line.starts_with('[')) {
    const std::size_t end = line.find(']');
    return end != kNotFound && has_time_of_day(line.substr(0, end)) ? trimmed(line.substr(end + 1)) : line;
  }
  const auto first_word = [](std::string_view text) { return text.substr(0, text.find(' ')); };
  for (std::string_view rest = line; !rest.empty();) {
    const std::string_view word = first_word(rest);
    rest = trimmed(rest.substr(word.size()));
    if (is_date_word(word)) continue;
    if (!has_time_of_day(word) || !made_of(word, "0123456789-/.,:+TZ|>") || word.find("::") != kNotFound) break;
    constexpr std::string_view kSuffixes = " AM PM AM: PM: UTC UTC: GMT GMT: | - > : ";
    while (!rest.empty() && kSuffixes.find(' ' + std::string(first_word(rest)) + ' ') != kNotFound) {
      rest = trimmed(rest.substr(first_word(rest).size()));
    }
    return rest;
  }
  return line;
}

}  // namespace

std::vector<Line> terminal_lines(std::string_view text) {
  std::vector<Line> lines;
  std::uint32_t number = 1;
  // A lone carriage return, as after a pager's prompt, also ends a line, but does not advance the line number.
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    for (end = start; end < text.size() && text[end] != '\n' && text[end] != '\r';) ++end;
    const std::string shown = as_shown(text.substr(start, end - start));
    const std::string_view kept = without_timestamp(trimmed(shown));
    if (!kept.empty()) lines.push_back({number, std::string(kept)});
    if (text.substr(end, 1) == "\n") ++number;
  }
  return lines;
}

bool is_prompt(std::string_view line) {
  const std::string_view word = line.substr(0, line.find(' '));
  const std::size_t mark = word.find_first_of("#>$");
  if (mark != kNotFound && mark != 0) return true;
  return line.starts_with('[') && line.find(']') != kNotFound && line.find("]:") == kNotFound;
}

std::string_view trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r");
  return first == kNotFound ? std::string_view() : text.substr(first, text.find_last_not_of(" \t\r") + 1 - first);
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return lower;
}

std::string bare_word(std::string_view text) {
  std::string word = lower_case(text);
  std::erase_if(word, [](unsigned char letter) { return letter < 0x80 && std::isalnum(letter) == 0; });
  return word;
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t kMaxLength = 72;
  std::string shown(text.substr(0, kMaxLength));
  std::ranges::replace_if(
      shown, [](char letter) { return letter < ' ' || letter > '~'; }, '?');
  return '\'' + shown + (text.size() > kMaxLength ? "...'" : "'");
}

}  // namespace weir::import
