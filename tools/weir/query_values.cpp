// Turns the values of a query's flags into a Query. A router's name may come from an LSA, so the values stay as text
// until the input has been read.
#include <fmt/format.h>

#include "import/repeats.hpp"
#include "tools/weir/commands.hpp"

namespace weir::cli {
namespace {

Query read_query(const Arguments& arguments, const RouterNames& names) {
  Query query{.format = arguments.format};
  read_values(arguments.declaration->parameters, arguments.given.all, names, query);
  return query;
}

}  // namespace

void read_sheets(Arguments& arguments) {
  if (!arguments.names_file.empty()) arguments.input.names = std::make_shared<import::Names>(arguments.names_file);
  const std::string sheet = arguments.given.first("circuits").value_or("");
  if (sheet.empty()) return;
  const import::Circuits circuits = import::read_circuits(sheet, arguments.given.each("maintain"));
  for (const std::string& warning : import::without_repeats(circuits.warnings)) {
    fmt::print(stderr, "weir: warning: {}\n", warning);
  }
  const char* parameter = arguments.declaration->parameter("shutdown") != nullptr ? "shutdown" : "link";
  for (const import::Circuit& circuit : circuits.crossing)
    arguments.given.all.push_back({parameter, circuit.link, circuit.origin});
}

Query query_for(const Arguments& arguments, const Selection& selection) {
  return read_query(arguments, selection.router_names());
}

Query query_without_routers(const Arguments& arguments) {
  return read_query(arguments, [](std::string_view /*word*/) { return RouterId{}; });
}

}  // namespace weir::cli
