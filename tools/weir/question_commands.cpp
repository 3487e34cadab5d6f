// `whatif` and `path`.
#include "query/path_report.hpp"
#include "query/ranking_report.hpp"
#include "query/what_if_rows.hpp"
#include "tools/weir/commands.hpp"

namespace weir::cli {
namespace {

Selection load_for_question(Input& input) {
  input.load();
  input.require_routers();
  input.report_gaps();
  return input.selection();
}

int print_ranking(const Arguments& arguments, Input& input) {
  const Selection selection = load_for_question(input);
  const std::vector<Root> roots = ranking_roots(selection, query_for(arguments, selection));
  input.warn(selection.old_sides());
  input.progress().begin("failing each link");
  const std::vector<LinkHarm> harms = rank_links(
      input.engine(), roots,
      {arguments.input.routing, arguments.input.threads, [&](double done) { input.progress().set_done(done); }});
  input.progress().begin("writing");
  input.progress().before_output();
  write_ranking(arguments, selection, harms, write_output);
  return kSuccess;
}

}  // namespace

int print_what_if(const Arguments& arguments, Input& input) {
  if (arguments.each_link) return print_ranking(arguments, input);
  const Selection selection = load_for_question(input);
  input.progress().begin("trying the changes");
  WhatIfReport report(selection, query_for(arguments, selection));
  if (input.lost_input()) report.add_doubt(kInputNotWhole);
  input.warn(selection.gaps(report.roots()));
  input.warn(report.warnings());
  input.progress().before_output();
  write_what_if(report, write_output, [&](double done) { input.progress().set_done(done); });
  for (const std::string& note : what_if_notes(report)) input.progress().say(note);
  return arguments.check ? conclude_check(report.reasons(), !report.part(), input.progress()) : kSuccess;
}

int print_path(const Arguments& arguments, Input& input) {
  const Selection selection = load_for_question(input);
  input.progress().begin("finding the path");
  const PathReport report(selection, query_for(arguments, selection));
  input.warn(report.warnings());
  input.progress().before_output();
  report.write(write_output);
  for (const std::string& note : report.notes()) input.progress().say(note);
  return report.found() ? kSuccess : kCheckFailed;
}

}  // namespace weir::cli
