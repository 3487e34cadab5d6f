// Matches a line of a dump, and takes its values out.
#pragma once

#include "import/fields.hpp"

namespace weir::import {

/// Case, spaces and the stars that mark a router's own LSAs do not count.
///
///     {field}   a word          {field*}  any text, as little as will do     *   the same, and dropped
///     {field!}  nothing: a mark {_}       a word, dropped                    ?   the letter before may be missing
class Pattern {
 public:
  /// Throws std::logic_error for a field that does not exist.
  explicit Pattern(std::string_view text);

  /// The letter that a line must begin with, in lower case. Zero if it may be any.
  char first_letter() const;
  /// Appends the values if the whole line fits.
  bool match(std::string_view line, std::uint32_t number, std::vector<Value>& values) const;

  /// Where the line's first letter is, for first_letter().
  static std::string_view skip_blanks(std::string_view text);

 private:
  struct Piece {
    enum class Kind : std::uint8_t { letter, optional_letter, word, text, mark };
    Kind kind{};
    char letter = 0;
    std::optional<Field> field;
  };

  bool match_from(std::size_t at, std::string_view rest, std::uint32_t number, std::vector<Value>& values) const;

  std::vector<Piece> pieces_;
};

}  // namespace weir::import
