// Writes an answer for a person: paragraphs and lists that fit a terminal or a ticket.
#pragma once

#include "query/listing.hpp"

namespace weir::query {

class Page {
 public:
  explicit Page(Sink sink) : sink_(std::move(sink)) {}

  /// After a blank line, unless it is the first.
  void paragraph(std::string_view text);
  /// Indented, directly below what came before.
  void text(std::string_view text) const { wrap(text, "  ", "  "); }
  /// The same with a dash before each. Past `most` it says how many are left, and that `rest` lists them.
  void items(std::span<const std::string> items, std::size_t most, std::string_view rest) const;
  /// Indents what it is given.
  Sink table() const;
  /// Says that a table leaves rows out, if it does.
  void left_out(std::size_t shown, std::size_t rows, std::string_view rest) const;

 private:
  void wrap(std::string_view text, std::string_view first_indent, std::string_view indent) const;

  Sink sink_;
  bool empty_ = true;
};

/// `a, b, c, and 5 more`.
std::string some_prefixes(std::span<const Prefix> prefixes, std::size_t most);
/// `1 prefix`, or `2 prefixes`.
std::string counted_prefixes(std::size_t count);

}  // namespace weir::query
