// The table of the lines that routers print, and of what each line means. One table serves every vendor, since many
// lines are shared. To teach weir a new line, add its pattern to phrases.cpp.
#pragma once

#include "import/dump.hpp"

namespace weir::import {

/// One line, or two consecutive lines, of a router's output.
struct Phrase {
  /// What the line does in a dump. The order matters: `heading` and every role after it end the open LSA.
  enum class Role : std::uint8_t {
    /// Adds fields to the open LSA. The line is ignored if no LSA is open.
    body,
    /// The same, but no other command prints such a line. If no LSA is open, the start of one must have been cut off,
    /// and that is reported as a fault.
    distinctive_body,
    /// Begins a new LSA, unless the open LSA does not yet have this line's first field. In that case the line belongs
    /// to the open LSA, whose vendor begins LSAs with another line.
    start,
    /// A whole LSA header on one line, as Junos prints it. It begins a new LSA, which may have no body under it.
    header_row,
    /// Names the router, process, VRF, area or title of the LSAs that follow.
    heading,
    /// These three head output that has no whole LSAs: a list of headers, counts of LSAs, or a routing table. They let
    /// weir say that the wrong command was run.
    headers,
    counts,
    routes,
  };

  /// The pattern, in the syntax of pattern.hpp. A line feed in it is followed by the pattern for the next line.
  std::string_view text;
  Role role = Role::body;
  /// These two are set if the line identifies the vendor or the protocol. They then hold for the lines that follow.
  std::optional<Vendor> vendor;
  std::optional<Protocol> protocol;
};

struct Match {
  /// The phrase that matched, or null if none did.
  const Phrase* phrase = nullptr;
  /// The number of lines to consume.
  std::size_t lines = 1;
  std::vector<Value> values;
};

/// Finds the phrase that matches at the start of `lines`, which must not be empty.
Match match_phrase(std::span<const Line> lines);

}  // namespace weir::import
