#include "import/pattern.hpp"

#include "import/saved_text.hpp"

namespace weir::import {
namespace {

char lower(char letter) { return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter; }

}  // namespace

Pattern::Pattern(std::string_view text) {
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '{') {
      std::string_view name = text.substr(at + 1, text.find('}', at) - at - 1);
      at += name.size() + 1;
      const auto kind = name.ends_with('*')   ? Piece::Kind::text
                        : name.ends_with('!') ? Piece::Kind::mark
                                              : Piece::Kind::word;
      if (kind != Piece::Kind::word) name.remove_suffix(1);
      pieces_.push_back({kind, 0, parse_field(name)});
      if (!pieces_.back().field && name != "_") throw std::logic_error("no such field: " + std::string(name));
    } else if (text[at] == '*') {
      pieces_.push_back({Piece::Kind::text});
    } else if (text[at] == '?') {
      pieces_.back().kind = Piece::Kind::optional_letter;
    } else if (text[at] != ' ') {
      pieces_.push_back({Piece::Kind::letter, lower(text[at])});
    }
  }
}

char Pattern::first_letter() const {
  const auto first = std::ranges::find_if(pieces_, [](const Piece& piece) { return piece.kind != Piece::Kind::mark; });
  return first->kind == Piece::Kind::letter ? first->letter : '\0';
}

std::string_view Pattern::skip_blanks(std::string_view text) {
  while (!text.empty() && (text.front() == ' ' || text.front() == '*')) text.remove_prefix(1);
  return text;
}

bool Pattern::match(std::string_view line, std::uint32_t number, std::vector<Value>& values) const {
  // Backtracking takes more than linear time, so long lines are refused. The lines that matter are all much shorter.
  constexpr std::size_t kLongestLine = 256;
  const std::size_t known = values.size();
  if (line.size() <= kLongestLine && match_from(0, line, number, values)) return true;
  values.resize(known);
  return false;
}

bool Pattern::match_from(std::size_t at, std::string_view rest, std::uint32_t number,
                         std::vector<Value>& values) const {
  for (; at < pieces_.size(); ++at) {
    const Piece& piece = pieces_[at];
    // A colon in the pattern must not consume the start of an address such as ::1.
    const bool at_ipv6_address = rest.starts_with(" ::");
    rest = skip_blanks(rest);
    if (piece.kind <= Piece::Kind::optional_letter) {
      const bool there = !rest.empty() && lower(rest.front()) == piece.letter && !at_ipv6_address;
      if (!there && piece.kind == Piece::Kind::letter) return false;
      rest.remove_prefix(there ? 1 : 0);
      continue;
    }
    if (piece.field) values.push_back({*piece.field, number});
    const std::size_t known = values.size();
    std::size_t length = 0;
    if (piece.kind == Piece::Kind::word) {
      length = std::min(rest.find_first_of(" *,()[]"), rest.size());
      if (length == 0) return false;
    } else if (piece.kind == Piece::Kind::text) {
      for (length = at + 1 == pieces_.size() ? rest.size() : 0;
           !match_from(at + 1, rest.substr(length), number, values);) {
        values.resize(known);
        if (++length > rest.size()) return false;
      }
    }
    if (piece.field) values[known - 1].text = trimmed(rest.substr(0, length));
    if (piece.kind == Piece::Kind::text) return true;
    rest.remove_prefix(length);
  }
  return skip_blanks(rest).empty();
}

}  // namespace weir::import
