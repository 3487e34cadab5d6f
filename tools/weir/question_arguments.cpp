// The flags of `whatif`, `path` and `view`.
#include "tools/weir/options.hpp"

namespace weir::cli {
namespace {

void add_changes(CLI::App& command, Arguments& arguments) {
  const std::string group = "Suppose that (each is repeatable)";
  add_question_word(command, arguments, "shutdown", "A:B[:LOCAL|all]|A",
                    "A shuts down its link to a router or LAN, or all its links")
      ->group(group);
  add_question_word(command, arguments, "fail", "A:B[:LOCAL|all]|A", "The link or the router fails")->group(group);
  add_question_word(command, arguments, "cost", "A:B[:LOCAL|all]=N|A=N", "A's cost on the link is N")->group(group);
  add_question_word(command, arguments, "max-metric", "A", "The router is in max-metric (RFC 6987)")->group(group);
  add_circuits(command, arguments, "Every link of this PE, fibre or other group in the sheet is shut down")
      ->group(group);
  add_metrics(command, arguments);
  add_rfc1583_compatibility(command, arguments);
}

void add_what_if(CLI::App& app, Arguments& arguments) {
  const auto check = [&arguments](const CLI::App& own) {
    if (arguments.each_link)
      return refuse_given(
          own, {"--shutdown", "--fail", "--cost", "--max-metric", "--maintain", "--list", "--check", "--accept-loss"},
          "does not go with --each-link");
    if (own.count("--shutdown") + own.count("--fail") + own.count("--cost") + own.count("--max-metric") +
            own.count("--maintain") ==
        0) {
      throw CLI::RequiredError("One of --shutdown, --fail, --cost, --max-metric, --maintain and --each-link");
    }
  };
  CLI::App& command = add_query(app, arguments, Command::whatif, "whatif",
                                "Say what would follow if links or routers were taken out", check);
  add_question_word(command, arguments, "root", "ID|all", "Whose routes to compare. Repeatable");
  Choices<WhatIfPart> parts;
  for (const std::string_view word : kWhatIfParts) parts.emplace_back(word, WhatIfPart(parts.size()));
  add_choice(command, "--list", arguments.part, parts,
             "One listing, or all as a JSON object. Default: a page for a person, and in TSV and JSON the changes");
  command.add_flag("--check", arguments.check,
                   "Exit with status 1 if weir check would refuse afterwards, or if a failure loses anything");
  add_accept_loss(command, arguments);
  command.add_flag("--each-link", arguments.each_link,
                   "Rank every link by what its loss would cut off or move. Default roots: all");
  add_changes(command, arguments);
  command.footer(
      "Examples:\n  weir whatif dump.txt --shutdown 10.0.0.1:10.0.0.2 --root all\n"
      "  weir whatif dump.txt --max-metric 10.0.0.7 --check\n"
      "  weir whatif dump.txt --circuits circuits.csv --maintain pe1");
}

void add_path(CLI::App& app, Arguments& arguments) {
  const auto check = [](const CLI::App& own) {
    if (own.count("--bandwidth") == 0) refuse_given(own, {"--priority"}, "needs --bandwidth");
    if (own.count("--bandwidth") + own.count("--include-any") + own.count("--include-all") +
            own.count("--exclude-any") + own.count("--te-metric") ==
        0) {
      refuse_given(own, {"--strict"}, "needs a constraint");
    }
  };
  CLI::App& command =
      add_query(app, arguments, Command::path, "path", "Print the hops from one router to another", check);
  const auto add = [&](const std::string& name, const std::string& value, const std::string& help) {
    return add_question_word(command, arguments, name, value, help)
        ->expected(1)
        ->multi_option_policy(CLI::MultiOptionPolicy::Throw);
  };
  add("from", "ID", "A router")->required();
  add("to", "ID|ADDRESS", "A router, or any address")->required();
  const std::string group = "Constraints. With any, links in graceful shutdown are avoided";
  add("bandwidth", "10G", "Bits a second that each link must have unreserved")->group(group);
  add("priority", "0-7", "At which the bandwidth counts. Default: 7")->group(group);
  add("include-any", "MASK", "Each link has one of these administrative groups")->group(group);
  add("include-all", "MASK", "Each link has all of these")->group(group);
  add("exclude-any", "MASK", "No link has any of these")->group(group);
  command.add_flag("--te-metric", arguments.path.te_metric, "Go by the TE metric")->group(group);
  command
      .add_flag("--strict", arguments.path.strict,
                "Give up none. Default: the bandwidth, then the affinities, then the avoiding")
      ->group(group);
  add_changes(command, arguments);
  command.footer("Example:\n  weir path dump.txt --from 10.0.0.1 --to 10.0.0.4 --bandwidth 10G");
}

void add_view(CLI::App& app, Arguments& arguments) {
  const auto check = [&arguments](const CLI::App& own) {
    if (!arguments.remote.url.empty())
      throw CLI::ValidationError("a service has its own map: open " + arguments.remote.url + " in a browser");
    refuse_given(own, {"--only-instance", "--only-protocol", "--stats"}, "does not apply to the map");
  };
  CLI::App& command = add_query(app, arguments, Command::view, "view", "Serve a map of the network on loopback", check);
  add_number(command, "--port", arguments.port, 0, UINT16_MAX, "Default: 8380. With 0 the system chooses");
}

}  // namespace

void add_questions(CLI::App& app, Arguments& arguments) {
  add_what_if(app, arguments);
  add_path(app, arguments);
  add_view(app, arguments);
}

}  // namespace weir::cli
