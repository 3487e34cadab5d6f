#include "base/input_error.hpp"
#include "query/rows.hpp"
#include "tools/weir/commands.hpp"

namespace weir::cli {

int print_lsdb(const Arguments& arguments, Input& input) {
  input.load();
  // An empty database is a true answer to this command.
  try {
    input.require_lsas();
  } catch (const InputError& error) {
    input.progress().say(std::string("warning: ") + error.what());
  }
  input.report_gaps();
  const Selection selection = input.selection();
  input.warn(selection.old_sides());
  input.progress().begin("writing");
  input.progress().before_output();
  write_lsdb(arguments, selection, lsas_of(selection), write_output);
  return kSuccess;
}

}  // namespace weir::cli
