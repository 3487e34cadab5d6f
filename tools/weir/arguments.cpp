#include <numeric>

#include "tools/weir/options.hpp"

namespace weir::cli {
namespace {

void add_routes(CLI::App& app, Arguments& arguments) {
  CLI::App& command = add_query(app, arguments, Command::routes, "routes", "Print routers' routing tables");
  add_question_word(command, arguments, "root", "ID|all", "Whose table. Repeatable")->required();
  add_metrics(command, arguments);
  add_rfc1583_compatibility(command, arguments);
  auto* changes =
      command.add_flag("--changes", arguments.changes,
                       "Replay the input on its own clock, or follow a service, and print each route change");
  command.add_option("--interval", arguments.interval_seconds, "With --changes, take this much of the input at a time")
      ->type_name("SECONDS")
      ->check(CLI::Range(0.0, 86400.0).description(""))
      ->needs(changes);
  command.add_flag("--summary", arguments.summary,
                   "Count the routes by type or, with --changes, the work of each step");
  command.footer("Example:\n  weir routes capture.pcap --root 10.0.0.1 --format tsv");
}

void add_listings(CLI::App& app, Arguments& arguments) {
  CLI::App& lsdb = add_query(app, arguments, Command::lsdb, "lsdb", "List the link-state database");
  auto* detail = lsdb.add_flag("--detail", arguments.detail, "Decode each LSA and its TLVs");
  lsdb.add_flag("--summary", arguments.summary, "Count the LSAs by area and type")->excludes(detail);

  add_metrics(add_query(app, arguments, Command::links, "links", "List each router's links, with their TE attributes"),
              arguments);
}

void add_run(CLI::App& app, Arguments& arguments) {
  service::RunFlags& own = arguments.run;
  CLI::App& command =
      *app.add_subcommand("run", "Join a network as a neighbour that attracts no traffic, and serve queries");
  const auto add = [&](const std::string& name, auto& target, const std::string& value, const std::string& help) {
    add_word(command, name, target, value, help);
  };
  add_port(command, own);
  command.get_option("--address")->description("weir's own: IPv4 for OSPFv2, link-local IPv6 for OSPFv3. Repeatable");
  command.add_flag("--passive", own.passive, "Read a mirror port, and send nothing");
  add("--listen", own.listen, "HOST:PORT", "The HTTP API. Default: 127.0.0.1:8379");
  add("--root", own.roots, "ID", "Keep this router's routes current. Repeatable");
  add("--snapshot", own.snapshot, "FILE", "Save the database here, and answer from it after a restart");
  add("--names", own.names, "FILE", "Routers' host names, for the API and the map");
  add("--user", own.user, "NAME", "Become this user once the ports are open");
  add("--limit", own.limits, "NAME=N", "Set a limit, such as lsas, memory_mb or clients. Repeatable");
  add("--workers", own.workers, "N", "DPDK poll-mode workers. Default: 1");
  command.add_flag("--poll", own.poll, "Workers never sleep");
  command.add_flag("--check-config", own.check_config, "Check the flags and the file, and exit");
  command.add_flag("--check-host", own.check_host, "Say what this machine lacks for them, and exit");
  command.footer("Example:\n  weir run --interface eth1 --address 192.0.2.2/30 --router-id 192.0.2.2");
  command.parse_complete_callback([&arguments] {
    arguments.command = Command::run;
    arguments.run.eal = arguments.input.eal;
  });
}

/// How many letters must be added, dropped or replaced to turn one word into the other.
std::size_t edit_distance(std::string_view one, std::string_view other) {
  std::vector<std::size_t> row(other.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : one) {
    std::size_t diagonal = row[0]++;
    for (std::size_t at = 1; at < row.size(); ++at) {
      const std::size_t replaced = diagonal + (letter == other[at - 1] ? 0 : 1);
      diagonal = std::exchange(row[at], std::min({replaced, row[at] + 1, row[at - 1] + 1}));
    }
  }
  return row.back();
}

std::optional<std::string> unknown_command(const CLI::App& app, std::string_view word) {
  if (word.starts_with('-')) return std::nullopt;
  const std::string typed = import::lower_case(word);
  const auto distance = [&](const CLI::App* command) {
    const std::string& name = command->get_name();
    return std::pair(name != word, name.starts_with(typed) ? 0 : edit_distance(typed, name));
  };
  const CLI::App* nearest = std::ranges::min(app.get_subcommands({}), {}, distance);
  if (nearest->get_name() == word) return std::nullopt;
  return "unknown command " + import::excerpt(word) + ". The nearest is '" + nearest->get_name() + "'";
}

}  // namespace

Parsed parse_arguments(int argc, char** argv) {
  Arguments arguments;
  char** const separator = std::find(argv, argv + argc, std::string_view("--"));
  if (separator != argv + argc) arguments.input.eal.assign(separator + 1, argv + argc);

  CLI::App app("weir computes OSPF routes, and says whether a link or a router may be pulled.", "weir");
  app.require_subcommand(0, 1);
  app.set_version_flag("--version", "weir " WEIR_VERSION);
  add_check(app, arguments);
  add_questions(app, arguments);
  add_drains(app, arguments);
  add_routes(app, arguments);
  add_listings(app, arguments);
  add_generate(app, arguments);
  add_run(app, arguments);
  add_emulate(app, arguments);
  app.footer(
      "weir COMMAND --help gives a command's options. Arguments after -- go to DPDK's EAL.\n"
      "Exit status: 0 success, 1 a failed check or expectation, or no path, 2 bad usage or input.");
  if (const auto error = argv + 1 != separator ? unknown_command(app, argv[1]) : std::nullopt) {
    std::cerr << "weir: " << *error << "\nSee 'weir --help'.\n";
    return {std::nullopt, kBadInput};
  }
  try {
    app.parse(static_cast<int>(separator - argv), argv);
  } catch (const CLI::Success& help) {
    return {std::nullopt, app.exit(help)};
  } catch (const CLI::ParseError& error) {
    const auto chosen = app.get_subcommands();
    std::cerr << "weir: " << error.what() << "\nSee 'weir " << (chosen.empty() ? "" : chosen[0]->get_name() + ' ')
              << "--help'.\n";
    return {std::nullopt, kBadInput};
  }
  if (!app.get_subcommands().empty()) return {arguments};
  std::cerr << app.help();
  return {std::nullopt, kBadInput};
}

}  // namespace weir::cli
