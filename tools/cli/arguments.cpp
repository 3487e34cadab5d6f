#include "tools/cli/options.hpp"

namespace weir::cli {
namespace {

void add_routes(CLI::App& app, Arguments& arguments) {
  CLI::App& command = add_query(app, arguments, Command::routes, "routes", "Print routers' routing tables");
  const auto store_roots = [&arguments](const std::vector<std::string>& words) {
    for (const std::string& word : words) {
      const auto id = parse_dotted_quad(word);
      if (!id && word != "all") {
        throw CLI::ValidationError("--root", "'" + word + "' is neither a router ID, such as 10.0.0.1, nor 'all'");
      }
      arguments.all_roots |= !id;
      if (id) arguments.roots.push_back(RouterId{*id});
    }
  };
  command.add_option_function<std::vector<std::string>>("--root", store_roots, "Whose table. Repeatable")
      ->type_name("ID|all")
      ->allow_extra_args(false)
      ->required();
  add_metrics(command, arguments);
  command.add_flag("--rfc1583-compatibility", arguments.input.routing.rfc1583_compatibility,
                   "Choose between external routes by cost alone. Off by default, as in FRRouting and BIRD");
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

  CLI::App& drains =
      add_query(app, arguments, Command::drains, "drains", "Say whether each link in graceful shutdown may be pulled");
  auto* check = drains.add_flag("--check", arguments.check,
                                "Exit with status 1 unless every such link is drained and the input is whole");
  const auto store_link = [&arguments](const std::string& word) {
    arguments.link = LinkChoice::parse(word);
    if (!arguments.link)
      throw CLI::ValidationError("--link", "'" + word + "' is not " + std::string(LinkChoice::kForm));
  };
  drains
      .add_option_function<std::string>("--link", store_link,
                                        "Only the links between these routers, or this router and LAN. With --check, "
                                        "each must be in shutdown and drained")
      ->type_name("A:B[:LOCAL]");
  add_number(drains, "--wait", arguments.remote.wait_seconds, 0, 7 * 86400,
             "With --check on a service, keep asking for this long, even while it restarts")
      ->type_name("SECONDS")
      ->needs(check);
  drains.add_flag("--summary", arguments.summary, "Count the links by state");
  drains.footer(
      "States:\n"
      "  drained      No shortest path uses the link. It may be pulled\n"
      "  in-use       An end has not raised its metric\n"
      "  last-resort  It is used even at the highest metric");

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
  add("--names", own.names, "FILE", "Routers' host names, for the map");
  add("--user", own.user, "NAME", "Become this user once the ports are open");
  add("--limit", own.limits, "NAME=N", "Set a limit, such as lsas, memory_mb or clients. Repeatable");
  add("--workers", own.workers, "N", "DPDK poll-mode workers. Default: 1");
  command.add_flag("--poll", own.poll, "Workers never sleep");
  command.add_flag("--check-config", own.check_config, "Check the flags and the file, and exit");
  command.footer("Example:\n  weir run --interface eth1 --address 192.0.2.2/30 --router-id 192.0.2.2");
  command.parse_complete_callback([&arguments] {
    arguments.command = Command::run;
    arguments.run.eal = arguments.input.eal;
  });
}

}  // namespace

Parsed parse_arguments(int argc, char** argv) {
  Arguments arguments;
  char** const separator = std::find(argv, argv + argc, std::string_view("--"));
  if (separator != argv + argc) arguments.input.eal.assign(separator + 1, argv + argc);

  CLI::App app("weir computes OSPF routes, and follows links as they drain (RFC 8379).", "weir");
  app.require_subcommand(0, 1);
  app.set_version_flag("--version", "weir " WEIR_VERSION);
  add_routes(app, arguments);
  add_listings(app, arguments);
  add_questions(app, arguments);
  add_generate(app, arguments);
  add_run(app, arguments);
  add_emulate(app, arguments);
  app.footer(
      "weir COMMAND --help gives a command's options. Arguments after -- go to DPDK's EAL.\n"
      "Exit status: 0 success, 1 a failed check or expectation, or no path, 2 bad usage or input.");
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
