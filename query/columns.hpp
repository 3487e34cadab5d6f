// The typed columns of a listing. The header row, the JSON members and the OpenAPI schema are all made from them.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace weir::query {

/// What a column's cells hold in JSON.
enum class Type : std::uint8_t {
  /// For output that no schema describes, such as a scenario's report. A query may not use it.
  unspecified,
  text,
  /// A router ID. If any router has a name, TSV and JSON gain a column such as `neighbor_name` for it.
  router,
  integer,
  decimal,
  boolean,
  text_list,
  object,
  object_list,
};

/// Marks a column whose cell may be empty: `-` in a table or TSV, and null in JSON.
constexpr bool kOrNull = true;

struct Column {
  constexpr Column(std::string_view column_name, Type cell_type = Type::unspecified, bool may_be_null = false)
      : name(column_name), type(cell_type), nullable(may_be_null) {}
  /// Lets a list of string literals stand for columns of unspecified type.
  constexpr Column(const char* column_name) : Column(std::string_view(column_name)) {}

  std::string_view name;
  Type type;
  bool nullable;
};

using Columns = std::vector<Column>;

/// The columns that end each row which belongs to a domain.
constexpr Column kInstanceColumn{"instance", Type::integer};
constexpr Column kProtocolColumn{"protocol", Type::text};

/// Added to the name of a column of routers, it names the column that holds their host names.
constexpr std::string_view kNameSuffix = "_name";

}  // namespace weir::query
