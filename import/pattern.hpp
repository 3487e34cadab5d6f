// A small pattern language that matches one line of a dump and extracts its fields.
#pragma once

#include "import/fields.hpp"

namespace weir::import {

/// A pattern must match the whole line. Letter case and spaces are ignored, and so are the stars with which routers
/// mark their self-originated LSAs. Every character matches itself, except for these:
///
///   {field}    one word, which ends at a space, star, comma or bracket, stored as that field
///   {field*}   any text, as short as possible, stored as that field
///   {field!}   no text: it adds the field as a mark, with an empty value
///   {_}        one word, which is dropped
///   *          any text, as short as possible, which is dropped
///   ?          makes the character before it optional
///
/// For example, `TOS:? {topology} Metrics?: {metric}` matches "TOS 0 Metrics: 10" and "TOS: 0  Metric: 10".
class Pattern {
 public:
  /// Throws std::logic_error for a field that does not exist.
  explicit Pattern(std::string_view text);

  /// Returns the character, in lower case, with which every matching line begins, or zero if there is no such
  /// character.
  char first_letter() const;
  /// If the whole line matches, appends its fields to `values` and returns true. `number` is the line's number.
  bool match(std::string_view line, std::uint32_t number, std::vector<Value>& values) const;

  /// Skips leading spaces and stars. What follows is the character to compare with first_letter().
  static std::string_view skip_blanks(std::string_view text);

 private:
  struct Piece {
    enum class Kind : std::uint8_t { letter, optional_letter, word, text, mark };
    Kind kind{};
    char letter = 0;
    std::optional<Field> field;
  };

  /// Matches the pieces from index `at` against the rest of the line. A text piece tries each length in turn, from the
  /// shortest, until the pieces after it match too.
  bool match_from(std::size_t at, std::string_view rest, std::uint32_t number, std::vector<Value>& values) const;

  std::vector<Piece> pieces_;
};

}  // namespace weir::import
