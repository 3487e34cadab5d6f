// The lines that routers print, and what each says. To read a new one, add it to phrases.cpp.
#pragma once

#include "import/dump.hpp"

namespace weir::import {

struct Phrase {
  enum class Role : std::uint8_t {
    /// A part of an LSA.
    body,
    /// The same, and found in no other command's output.
    distinctive_body,
    /// It begins an LSA, unless the one that is open still lacks its first value.
    start,
    /// A whole header, which may have no body under it.
    header_row,
    heading,
    /// These head output that has no LSAs in full.
    headers,
    counts,
    routes,
  };

  /// As Pattern reads it. A line feed is followed by the pattern of the next line.
  std::string_view text;
  Role role = Role::body;
  /// If no other prints it.
  std::optional<Vendor> vendor;
  std::optional<Protocol> protocol;
};

struct Match {
  /// Null if none fits.
  const Phrase* phrase = nullptr;
  std::size_t lines = 1;
  std::vector<Value> values;
};

/// For the first of these lines.
Match match_phrase(std::span<const Line> lines);

}  // namespace weir::import
