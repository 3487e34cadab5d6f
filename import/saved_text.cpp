// Detects a file's encoding, and converts it to UTF-8.
#include "import/saved_text.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include "base/input_error.hpp"

namespace weir::import {
namespace {

/// Returns iconv's name for the file's UTF-16 or UTF-32 encoding, or null if it has neither. Routers print ASCII, so
/// UTF-16 without a byte order mark still shows itself by a zero in every second byte.
const char* wide_encoding(Bytes start) {
  if (read32(start, 0) == 0xfffe0000) return "UTF-32LE";
  if (read32(start, 0) == 0x0000feff) return "UTF-32BE";
  if (read16(start, 0) == 0xfffe) return "UTF-16LE";
  if (read16(start, 0) == 0xfeff) return "UTF-16BE";
  const Bytes sample = slice(start, 0, 64);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t at = 0; at < sample.size(); ++at) zeros[at % 2] += sample[at] == 0 ? 1 : 0;
  if (zeros[0] == 0 && 3 * zeros[1] > sample.size()) return "UTF-16LE";
  if (zeros[1] == 0 && 3 * zeros[0] > sample.size()) return "UTF-16BE";
  return nullptr;
}

/// Converts `bytes` to UTF-8 in `text`, and returns true if all the input was valid. Each invalid code unit, of `unit`
/// bytes, becomes a question mark.
bool convert(const char* encoding, std::size_t unit, std::string bytes, std::string& text) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw InputError(fmt::format("this system cannot read {}: save the file as UTF-8", encoding));
  }
  bool valid = true;
  text.clear();
  char* in = bytes.data();
  for (std::size_t in_left = bytes.size(); in_left >= unit;) {
    std::array<char, 16384> block;
    char* out = block.data();
    std::size_t out_left = block.size();
    const bool failed = iconv(converter, &in, &in_left, &out, &out_left) == SIZE_MAX && errno != E2BIG;
    text.append(block.data(), out);
    if (!failed) continue;
    valid = false;
    text += '?';
    // iconv may already have consumed some of the invalid input, so less than a unit may be left.
    const std::size_t skipped = std::min(unit, in_left);
    in += skipped;
    in_left -= skipped;
  }
  iconv_close(converter);
  return valid;
}

std::string as_utf8(const std::string& bytes) {
  const char* wide = wide_encoding({reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()});
  std::string text;
  if (wide != nullptr) {
    convert(wide, std::string_view(wide).starts_with("UTF-32") ? 4 : 2, bytes, text);
  } else if (!convert("UTF-8", 1, bytes, text)) {
    convert("CP1252", 1, bytes, text);
  }
  return text;
}

/// Normalises line ends, and removes NULs and byte order marks, of which joined files have several. It also replaces
/// the no-break spaces that mail and web pages insert.
std::string with_plain_spaces(std::string_view text) {
  const bool only_returns = text.find('\n') == std::string_view::npos;
  std::string plain;
  plain.reserve(text.size());
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char letter = text[at];
    if (letter == '\xef' && text.substr(at, 3) == "\xef\xbb\xbf") {
      at += 2;
    } else if (letter == '\xc2' && text.substr(at, 2) == "\xc2\xa0") {
      plain += ' ';
      ++at;
    } else if (letter == '\r' && only_returns) {
      plain += '\n';
    } else if (letter != '\0' && (letter != '\r' || text.substr(at + 1, 1) != "\n")) {
      plain += letter;
    }
  }
  return plain;
}

}  // namespace

bool looks_like_text(Bytes start) {
  if (wide_encoding(start) != nullptr) return true;
  // Up to one byte in eight may be an unusual control character, since a telnet session pads its lines with NULs.
  constexpr std::string_view kUsual = "\a\b\t\n\v\f\r\x0e\x0f\x1b";
  const auto unusual = std::ranges::count_if(
      start, [&](std::uint8_t byte) { return byte < ' ' && kUsual.find(static_cast<char>(byte)) == kUsual.npos; });
  return !start.empty() && 8 * static_cast<std::size_t>(unusual) <= start.size();
}

std::string read_text(InputStream& stream, const Limits& limits) {
  const auto limit_error = [&](std::string_view name, std::uint64_t limit) {
    return InputError(fmt::format("{}: the limit {}={} is reached: raise it with --limit", stream.name(), name, limit));
  };
  std::size_t line = 0;
  std::string bytes;
  std::array<char, 65536> block;
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), stream.file())) {
    bytes.append(block.data(), count);
    if (bytes.size() > limits.text_mb << 20) throw limit_error("text_mb", limits.text_mb);
    for (const char letter : std::span(block).first(count)) {
      line = letter == '\n' || letter == '\r' ? 0 : line + 1;
      if (line > limits.line_kb << 10) throw limit_error("line_kb", limits.line_kb);
    }
  }
  stream.rethrow_failure();
  if (!stream.damage().empty()) throw InputError(stream.name() + ": " + stream.damage());
  return with_plain_spaces(as_utf8(bytes));
}

}  // namespace weir::import
