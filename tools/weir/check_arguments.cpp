// The flags of `check` and `drains`.
#include "tools/weir/options.hpp"

namespace weir::cli {
namespace {

CLI::Option* add_wait(CLI::App& command, Arguments& arguments, const std::string& help) {
  return add_number(command, "--wait", arguments.remote.wait_seconds, 0, 7 * 86400, help)->type_name("SECONDS");
}

}  // namespace

void add_check(CLI::App& app, Arguments& arguments) {
  const auto check = [&arguments](const CLI::App& own) {
    if (own.count("--link") + own.count("--router") + own.count("--maintain") == 0) {
      throw CLI::RequiredError("One of --link, --router and --maintain");
    }
    refuse_given(own, {"--topology"}, "does not apply to a check, which judges every topology");
    if (arguments.remote.url.empty()) refuse_given(own, {"--settle"}, "needs a service's URL as INPUT");
  };
  CLI::App& command =
      add_query(app, arguments, Command::check, "check", "Say whether links and routers may be pulled now", check);
  const std::string group = "What to pull (each is repeatable, and all are judged together)";
  add_question_word(command, arguments, "link", "A:B[:LOCAL]", "The links between two routers, or a router and a LAN")
      ->group(group);
  add_question_word(command, arguments, "router", "A", "A router, with all its links")->group(group);
  add_circuits(command, arguments, "Every link of this PE, fibre or other group in the sheet")->group(group);
  add_accept_loss(command, arguments);
  add_rfc1583_compatibility(command, arguments);
  add_wait(command, arguments, "On a service, keep asking for this long, even while it restarts");
  add_number(command, "--settle", arguments.settle_seconds, 0, kLongestSettle.count(),
             "On a service, the time that routers get to act on a change. Default: 5")
      ->type_name("SECONDS");
  command.footer(
      "It is safe when pulling them moves no remaining router's route, and loses nothing but their own addresses.\n"
      "Exit status: 0 safe, 1 not safe, 2 the question could not be asked.\n\n"
      "Examples:\n  weir check dump.txt --link 10.0.0.1:10.0.0.2\n"
      "  weir check http://127.0.0.1:8379 --router 10.0.0.7 --wait 60 && echo 'pull it'");
}

void add_drains(CLI::App& app, Arguments& arguments) {
  CLI::App& command =
      add_query(app, arguments, Command::drains, "drains", "List the links that are being drained, with their states");
  command.add_flag("--costed-out", arguments.costed_out,
                   "Beside the links in graceful shutdown, list those at 65535 and the routers in max-metric");
  auto* check = command.add_flag("--check", arguments.check,
                                 "Exit with status 1 unless every row is drained and the input is whole");
  add_question_word(command, arguments, "link", "A:B[:LOCAL]",
                    "Only the links between these routers, or this router and LAN. With --check, each must be listed "
                    "and drained")
      ->expected(1)
      ->multi_option_policy(CLI::MultiOptionPolicy::Throw);
  add_wait(command, arguments, "With --check on a service, keep asking for this long, even while it restarts")
      ->needs(check);
  command.add_flag("--summary", arguments.summary, "Count the links by state");
  command.footer(
      "States:\n"
      "  drained      Pulling it moves no route\n"
      "  in-use       An end has not raised its metric\n"
      "  last-resort  It is not safe to pull even at the highest metric");
}

}  // namespace weir::cli
