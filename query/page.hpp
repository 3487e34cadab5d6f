// Writes an answer for a person: paragraphs and lists that fit a terminal or a ticket.
#pragma once

#include "query/listing.hpp"

namespace weir::query {

class Page {
 public:
  explicit Page(Sink sink) : sink_(std::move(sink)) {}

  /// Starts a paragraph, after a blank line unless it is the first.
  void paragraph(std::string_view text);
  /// Writes indented text directly below what came before.
  void text(std::string_view text) const { wrap(text, "  ", "  "); }
  /// Writes at most `most` items as a bulleted list. If there are more, it says how many, and that the flag `rest`
  /// lists them.
  void items(std::span<const std::string> items, std::size_t most, std::string_view rest) const;
  /// A sink that indents a table's lines.
  Sink table() const;
  /// If `rows` exceeds `shown`, says how many rows are left out, and that the flag `rest` lists them.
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
