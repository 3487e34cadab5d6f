// The small tables that operators keep: routers' names, and the PEs, fibres or other groups that each link belongs to.
#pragma once

#include <functional>
#include <map>
#include <set>

#include "import/saved_text.hpp"
#include "tlv/ids.hpp"

namespace weir::import {

struct SheetRow {
  std::uint32_t line = 0;
  /// Trimmed, without the empty ones at the end.
  std::vector<std::string> cells;
};

/// RFC 4180, with commas, semicolons, tabs or bars. Blank rows and those that begin with # are left out. Like all
/// below, it throws InputError with the file and line.
std::vector<SheetRow> parse_sheet(std::string_view text, const std::string& name);

class Names {
 public:
  Names() = default;
  /// Each row has a router ID and a name, in either order: a sheet, or a hosts file.
  explicit Names(const std::string& path);

  /// Empty if it has none.
  std::string_view of(RouterId router) const;
  /// Those that have this name or alias, in any case.
  std::set<RouterId> routers_named(std::string_view name) const;
  /// As in a hosts file, a router's first name is shown, and the others are aliases.
  void add(RouterId router, std::string name);
  /// Calls visit(router, name) so that add() would make these names again.
  void for_each_alias(const std::function<void(RouterId, const std::string&)>& visit) const;
  const std::map<RouterId, std::string>& all() const { return names_; }

 private:
  std::map<RouterId, std::string> names_;
  std::map<std::string, std::set<RouterId>> routers_;
};

struct Circuit {
  /// As `--shutdown` takes it.
  std::string link;
  /// `FILE:LINE`.
  std::string origin;
};

struct Circuits {
  std::vector<Circuit> crossing;
  /// Of rows that are left out, and yet mention one of the groups.
  std::vector<std::string> warnings;
};

/// Those in any of these groups. A group is `COLUMN=NAME`, or a name alone: a PE's if the sheet has such a PE, and
/// otherwise one in any other column.
Circuits read_circuits(const std::string& path, std::span<const std::string> groups);

}  // namespace weir::import
