#include "query/page.hpp"

#include <fmt/format.h>

#include <utility>

namespace weir::query {

void Page::paragraph(std::string_view text) {
  if (!std::exchange(empty_, false)) sink_("\n");
  wrap(text, "", "");
}

void Page::items(std::span<const std::string> items, std::size_t most, std::string_view rest) const {
  for (const std::string& item : items.first(std::min(items.size(), most))) wrap(item + '.', "  - ", "    ");
  left_out(most, items.size(), rest);
}

void Page::left_out(std::size_t shown, std::size_t rows, std::string_view rest) const {
  if (rows > shown) text(fmt::format("... and {} more, which {} lists", rows - shown, rest));
}

Sink Page::table() const {
  return [sink = sink_](std::string_view lines) {
    for (std::size_t end = 0; (end = lines.find('\n')) != std::string_view::npos; lines.remove_prefix(end + 1)) {
      sink("  " + std::string(lines.substr(0, end + 1)));
    }
  };
}

void Page::wrap(std::string_view text, std::string_view first_indent, std::string_view indent) const {
  constexpr std::size_t kWidth = 100;
  std::string lines;
  for (std::string_view lead = first_indent; !text.empty(); lead = indent) {
    const std::size_t room = kWidth - lead.size();
    std::size_t end = text.size() <= room ? text.size() : text.rfind(' ', room);
    if (end == std::string_view::npos) end = std::min(text.find(' '), text.size());
    lines.append(lead).append(text.substr(0, end)) += '\n';
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  sink_(lines);
}

std::string some_prefixes(std::span<const Prefix> prefixes, std::size_t most) {
  std::string list;
  for (const Prefix& prefix : prefixes.first(std::min(prefixes.size(), most))) {
    list += (list.empty() ? "" : ", ") + to_string(prefix);
  }
  return prefixes.size() > most ? fmt::format("{}, and {} more", list, prefixes.size() - most) : list;
}

std::string counted_prefixes(std::size_t count) { return fmt::format("{} prefix{}", count, count == 1 ? "" : "es"); }

}  // namespace weir::query
