#include "query/check_rows.hpp"
#include "tools/weir/commands.hpp"

namespace weir::cli {

int print_check(const Arguments& arguments, Input& input) {
  input.load();
  input.require_routers();
  const Selection selection = input.selection();
  const Query query = query_for(arguments, selection);
  input.progress().begin("checking");
  CheckReport report = CheckReport::of_equipment(selection, query);
  if (input.lost_input()) report.add_doubt(kInputNotWhole);
  input.progress().before_output();
  write_check(query, report, write_output);
  for (const std::string& note : report.notes()) input.progress().say(note);
  return conclude_check(report.reasons(), query.format == Format::table, input.progress());
}

int conclude_check(std::span<const std::string> reasons, bool printed, Progress& progress) {
  if (!reasons.empty() && !printed) progress.say("check failed: " + *first_reason(reasons));
  return reasons.empty() ? kSuccess : kCheckFailed;
}

}  // namespace weir::cli
