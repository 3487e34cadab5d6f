// Reads a file of values, one a line.
#include <fmt/format.h>

#include "base/input_error.hpp"
#include "import/sheets.hpp"

namespace weir::import {

std::vector<ListedValue> read_list(const std::string& path) {
  InputStream stream(path);
  std::vector<ListedValue> values;
  for (SheetRow& row : parse_sheet(read_text(stream), path)) {
    const std::string origin = fmt::format("{}:{}", path, row.line);
    if (row.cells.size() != 1) throw InputError(origin + ": the line has more than one value");
    values.push_back({std::string(trimmed(std::string_view(row.cells[0]).substr(0, row.cells[0].find('#')))), origin});
  }
  if (values.empty()) throw InputError(path + ": it has no value. Give one a line");
  return values;
}

}  // namespace weir::import
