// `whatif` and `path`.
#include "tools/cli/commands.hpp"
#include "tools/import/sheets.hpp"
#include "tools/listings/path_report.hpp"
#include "tools/listings/ranking_report.hpp"
#include "tools/listings/what_if_report.hpp"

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
  const std::vector<Root> roots = ranking_roots(selection, arguments);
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

void read_question(Arguments& arguments) {
  const QuestionArguments& question = arguments.question;
  const import::Names names = question.names_file.empty() ? import::Names() : import::Names(question.names_file);
  const auto read = [&](const std::string& name, const std::string& value, const std::string& origin) {
    try {
      read_question_word(
          name, value, origin, [&](std::string_view word) { return names.router(word); }, arguments);
      arguments.all_roots |= name == "root" && value == "all";
      if (name == "root" && value != "all") arguments.roots.push_back(names.router(value));
    } catch (const std::invalid_argument& error) {
      throw dataplane::InputError(origin + ": " + error.what());
    }
  };
  for (const auto& [name, value] : question.words) read(name, value, "--" + name);
  if (question.circuits_file.empty()) return;
  const import::Circuits circuits = import::read_circuits(question.circuits_file, question.maintain);
  for (const std::string& warning : circuits.warnings) fmt::print(stderr, "weir: warning: {}\n", warning);
  for (const import::Circuit& circuit : circuits.crossing) read("shutdown", circuit.link, circuit.origin);
}

int print_what_if(const Arguments& arguments, Input& input) {
  if (arguments.each_link) return print_ranking(arguments, input);
  const Selection selection = load_for_question(input);
  input.progress().begin("trying the changes");
  const WhatIfReport report(selection, arguments);
  input.report_gaps(report.roots());
  input.progress().before_output();
  report.write(write_output, [&](double done) { input.progress().set_done(done); });
  for (const std::string& note : report.notes()) input.progress().say(note);
  return kSuccess;
}

int print_path(const Arguments& arguments, Input& input) {
  const Selection selection = load_for_question(input);
  input.progress().begin("finding the path");
  const PathReport report(selection, arguments);
  input.progress().before_output();
  report.write(write_output);
  for (const std::string& note : report.notes()) input.progress().say(note);
  return report.found() ? kSuccess : kCheckFailed;
}

}  // namespace weir::cli
