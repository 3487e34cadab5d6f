#include "tools/cli/arguments.hpp"

#include <CLI/CLI.hpp>
#include <charconv>
#include <filesystem>

#include "dataplane/ingest.hpp"
#include "testbed/topology.hpp"

namespace weir::cli {
namespace {

template <typename Value>
using Choices = std::vector<std::pair<std::string, Value>>;

template <typename Value, typename Target>
CLI::Option* add_choice(CLI::App& command, const std::string& name, Target& target, const Choices<Value>& choices,
                        const std::string& help) {
  std::string words;
  for (const auto& choice : choices) words += (words.empty() ? "" : "|") + choice.first;
  const auto store = [&target, name, choices, words](const std::string& word) {
    const auto found = std::find_if(choices.begin(), choices.end(), [&](const auto& own) { return own.first == word; });
    if (found == choices.end()) throw CLI::ValidationError(name, "'" + word + "' is not one of " + words);
    target = found->second;
  };
  return command.add_option_function<std::string>(name, store, help)->type_name(words);
}

/// CLI11 would read a leading zero as octal, and wrap a negative number round.
template <typename Target>
CLI::Option* add_number(CLI::App& command, const std::string& name, Target& target, std::uint64_t least,
                        std::uint64_t most, const std::string& help) {
  const auto store = [&target, name, least, most](const std::string& word) {
    std::uint64_t value = 0;
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
    if (error != std::errc{} || end != word.data() + word.size() || value < least || value > most) {
      throw CLI::ValidationError(
          name, "'" + word + "' is not a whole number from " + std::to_string(least) + " to " + std::to_string(most));
    }
    if constexpr (std::is_integral_v<Target>) {
      target = static_cast<Target>(value);
    } else {
      target = static_cast<typename Target::value_type>(value);
    }
  };
  return command.add_option_function<std::string>(name, store, help)->type_name("N");
}

void add_metrics(CLI::App& command, Arguments& arguments) {
  add_choice<Metrics>(command, "--metrics", arguments.metrics,
                      {{"enforced", Metrics::enforced}, {"advertised", Metrics::advertised}},
                      "enforced (default): as once both ends of each flagged link have acted. advertised: as routers "
                      "forward now");
}

void add_format(CLI::App& command, Arguments& arguments) {
  add_choice<Format>(command, "--format", arguments.format,
                     {{"table", Format::table}, {"tsv", Format::tsv}, {"json", Format::json}}, "Default: table");
}

void refuse_given(const CLI::App& command, std::initializer_list<const char*> names, const std::string& why) {
  for (const char* name : names) {
    const CLI::Option* option = command.get_option_no_throw(name);
    if (option != nullptr && option->count() != 0) throw CLI::ValidationError(name + (' ' + why));
  }
}

/// A flag that the kind of INPUT would leave without effect is an error.
void sort_out_input(const CLI::App& command, Arguments& arguments) {
  const auto refuse = [&](std::initializer_list<const char*> names, const std::string& why) {
    refuse_given(command, names, why);
  };
  const std::vector<std::string>& paths = arguments.input.paths;
  const auto is_url = [](const std::string& path) {
    return path.starts_with("http://") || path.starts_with("https://");
  };
  if (std::ranges::none_of(paths, is_url))
    return refuse({"--wait", "--token-file", "--ca-file"}, "needs a service's URL as INPUT");

  if (paths.size() > 1) throw CLI::ValidationError("a service's URL must be the only INPUT");
  arguments.remote.url = paths.front();
  refuse({"--dialect", "--topology", "--default-exclusion", "--instance", "--rfc1583-compatibility", "--workers",
          "--threads"},
         "does not apply to a service, whose own configuration settles it");
  refuse({"--stats"}, "does not apply to a service: see its /metrics");
  refuse({"--interval"}, "does not apply to a service, which sends each change as it happens");
  if (arguments.changes) refuse({"--summary"}, "with --changes does not apply to a service: see its /api/v1/spf-log");
  if (arguments.remote.url.starts_with("http://")) refuse({"--ca-file"}, "needs an https:// URL");
  if (!arguments.input.eal.empty()) throw CLI::ValidationError("arguments after -- do not apply to a service");
}

CLI::App& add_query(CLI::App& app, Arguments& arguments, Command which, const std::string& name,
                    const std::string& help) {
  CLI::App& command = *app.add_subcommand(name, help);
  command.parse_complete_callback([&arguments, &command, which] {
    arguments.command = which;
    sort_out_input(command, arguments);
  });
  InputArguments& input = arguments.input;
  command
      .add_option("INPUT", input.paths,
                  "pcap or pcapng files, also gzipped, merged by time; - is standard input. Or the URL of a weir run")
      ->required()
      ->type_name("FILE|URL");
  add_format(command, arguments);

  const std::string reading = "Reading the input";
  add_choice<Dialect>(command, "--dialect", input.routing.dialect,
                      {{"rfc8379", Dialect::rfc8379}, {"draft-16", Dialect::draft16}, {"draft-05", Dialect::draft05}},
                      "Also read this draft's encoding of a shutdown")
      ->group(reading);
  add_number(command, "--topology", input.routing.topology, 0, 127, "The OSPFv2 topology (RFC 4915). Default: 0")
      ->group(reading);
  command
      .add_flag("--default-exclusion", input.routing.default_exclusion,
                "The routers have DefaultExclusionCapability on (RFC 4915 section 4)")
      ->group(reading);
  command
      .add_option("--instance", input.instance_rules,
                  "Keep OSPF domains apart: vlan:100=1, vlan:100.20=2, vni:5000=3, port:0=4, or vlan, vni or port for "
                  "an instance each. Repeatable")
      ->type_name("RULE")
      ->allow_extra_args(false)
      ->group(reading);
  add_number(command, "--only-instance", input.only.instance, 0, UINT32_MAX, "List only this instance")->group(reading);
  Choices<Protocol> protocols;
  for (const std::string_view word : protocol_names()) protocols.emplace_back(word, *parse_protocol(word));
  add_choice(command, "--only-protocol", input.only.protocol, protocols,
             "List only ospfv2, ospfv3, or an OSPFv3 address family such as ospfv3-ipv4")
      ->type_name("NAME")
      ->group(reading);

  const std::string asking = "Asking a service";
  command.add_option("--token-file", arguments.remote.token_file, "Holds its token. Default: the variable WEIR_TOKEN")
      ->type_name("FILE")
      ->group(asking);
  command.add_option("--ca-file", arguments.remote.ca_file, "Trust these PEM certificates in place of the system's")
      ->type_name("FILE")
      ->group(asking);

  const std::string speed = "Speed";
  add_number(command, "--workers", input.workers, 1, dataplane::IngestOptions::kMaxWorkers,
             "DPDK poll-mode workers. Default: half the cores, up to 4")
      ->group(speed);
  add_number(command, "--threads", input.threads, 1, 1024, "Threads for SPF. Default: every core")->group(speed);
  command.add_flag("--stats", input.stats, "Print every counter and each stage's time to standard error")->group(speed);
  return command;
}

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

/// The flags that stand for a scenario's keys. The scenario's reader checks their values.
void add_scenario_flags(CLI::App& command, emulate::Flags& flags) {
  std::string group;
  std::string table;
  const auto add = [&](const std::string& name, const std::string& value, const std::string& help) {
    emulate::Flags::Word word{table, name.substr(2), name};
    std::replace(word.key.begin(), word.key.end(), '-', '_');
    const auto store = [&flags, word](std::optional<std::string> text) {
      flags.words.emplace_back(word).text = std::move(text);
    };
    (value.empty() ? command.add_flag_callback(
                         name, [store] { store({}); }, help)
                   : command.add_option_function<std::string>(name, store, help)->type_name(value))
        ->group(group);
  };
  group = "The emulated network";
  add("--protocol", "ospfv2|ospfv3", "Default: ospfv2, or that of the port's address");
  table = "topology";
  add("--link-type", "TYPE", "unnumbered (default), point-to-point, point-to-multipoint, hybrid, broadcast or nbma");
  add("--first-id", "ID", "The first router's. Default: 10.0.0.1");
  add("--delay", "MS", "Of every link. Default: from 1 to 10, at random");
  add("--hubs", "N", "Of the shape hub. Default: one for each 500 routers");
  add("--customers", "N", "Of overlay and l3vpn. Default: one for each 8 to 120 routers");
  add("--pes", "N", "Default: one for each 500 routers, and at least 4");
  add("--dual-homed", "PERCENT", "The share of sites with two PEs. Default: 80");
  add("--reuse-ids", "", "Each customer has the same router IDs");
  group = "The emulated routers";
  table = "routers";
  add("--dialect", "NAME", "How they encode a shutdown: rfc8379 (default), draft-16 or draft-05");
  add("--link-scope", "", "With draft-05 in OSPFv2, use the link-scope LSA");
  add("--te", "", "Every link has a TE LSA");
  add("--purge", "", "A restore purges the LSA that had the sub-TLV");
  add("--detection", "SECONDS", "Until they notice a failure. Default: 40");
  group = "Steps";
  command.add_option("--maintain", flags.maintain, "Shut down every link of this PE or router. Repeatable")
      ->type_name("pe1|hub1|ID|busiest")
      ->allow_extra_args(false)
      ->group(group);
  command.add_option("--at", flags.at, "When. Default: 10")->type_name("SECONDS")->group(group);
  command.add_option("--restore-at", flags.restore_at, "When to restore them all")->type_name("SECONDS")->group(group);
  table = "";
  add("--duration", "SECONDS", "Run for at least this long, as for refreshes");
}

/// The shapes that the benchmarks use have a plainer and quicker source, which knows none of the emulator's flags.
void choose_generator(const CLI::App& command, Arguments& arguments) {
  const GenerateArguments& own = arguments.generate;
  emulate::Flags& flags = arguments.emulate;
  if (own.source <= GenerateArguments::Source::graphml && flags.words.empty() && flags.maintain.empty() &&
      command.count("--at") + command.count("--restore-at") == 0) {
    return;
  }
  refuse_given(command, {"--edge-list", "--shutdown-hub"}, "does not go with an emulated network's shapes and flags");
  flags.source = command.get_option("SHAPE")->as<std::string>();
  flags.file = own.graphml;
  flags.shutdowns = own.shutdowns;
  flags.output = own.output;
  for (const auto& [table, key] : {std::pair("topology", "routers"), {"", "seed"}, {"routers", "legacy"}}) {
    const CLI::Option* option = command.get_option(std::string("--") + key);
    if (option->count() != 0) flags.words.push_back({table, key, option->get_name(), option->as<std::string>()});
  }
}

void add_generate(CLI::App& app, Arguments& arguments) {
  using Source = GenerateArguments::Source;
  GenerateArguments& own = arguments.generate;
  CLI::App& command = *app.add_subcommand("generate", "Write the flood of a made-up network as a capture");
  add_choice<Source>(
      command, "SHAPE", own.source,
      {{"grid", Source::grid},
       {"random", Source::random},
       {"hub", Source::hub},
       {"overlay", Source::overlay},
       {"l3vpn", Source::l3vpn},
       {"graphml", Source::graphml}},
      "A square; four random links a router; spokes of two hubs each; customers' CEs with circuits across PEs, or "
      "with links to them; or the network in FILE")
      ->required();
  command.add_option("FILE", own.graphml, "With graphml: the topology")->type_name("");
  add_number(command, "--routers", own.routers, testbed::kLeastRouters, testbed::kMostRouters,
             "Their IDs are 10.0.0.1 and up");
  add_number(command, "--seed", own.seed, 0, UINT64_MAX, "The same seed gives the same file. Default: 1");
  auto* shutdown = add_number(command, "--shutdown", own.shutdowns, 0, UINT32_MAX, "Then shut down N random links");
  command
      .add_option("--shutdown-hub", own.shutdown_hub, "Then shut down this router's links, except those to other hubs")
      ->type_name("ID|busiest")
      ->excludes(shutdown);
  command.add_option("--legacy", own.legacy_percent, "The share of remote ends that ignore a shutdown. Default: 0")
      ->type_name("PERCENT")
      ->check(CLI::Range(0.0, 100.0).description(""));
  command.add_option("-o,--output", own.output, "The capture; - is standard output")->type_name("FILE");
  command.add_option("--edge-list", own.edge_list, "A line 'FROM TO COST' for each link, with routers counted from 0")
      ->type_name("FILE");
  add_scenario_flags(command, arguments.emulate);
  command.footer(
      "Examples:\n  weir generate hub --routers 100000 --shutdown 1000 -o hub.pcap\n"
      "  weir generate overlay --routers 500 --seed 3 --maintain pe1 -o overlay.pcap");
  command.parse_complete_callback([&arguments, &own, &command] {
    arguments.command = Command::generate;
    const bool from_file = own.source == Source::graphml;
    if (from_file == own.graphml.empty())
      throw CLI::ValidationError("FILE goes with the shape graphml, and with no other");
    if (from_file && own.routers != 0) throw CLI::ValidationError("--routers does not go with graphml");
    if (!from_file && own.routers == 0) throw CLI::RequiredError("--routers");
    if (!own.output.empty() && own.output == own.edge_list)
      throw CLI::ValidationError("-o and --edge-list name one file");
    if (own.output.empty() && own.edge_list.empty()) throw CLI::RequiredError("-o");
    choose_generator(command, arguments);
  });
}

CLI::Option* add_word(CLI::App& command, const std::string& name, auto& target, const std::string& value,
                      const std::string& help) {
  return command.add_option(name, target, help)->type_name(value)->allow_extra_args(false);
}

void add_port(CLI::App& command, service::RunFlags& own) {
  const auto add = [&](const std::string& name, auto& target, const std::string& value, const std::string& help) {
    add_word(command, name, target, value, help)->group("The port");
  };
  add("--interface", own.interface, "NAME", "A kernel interface");
  add("--address", own.addresses, "ADDRESS/LEN", "weir's own: IPv4 for OSPFv2, link-local IPv6 for OSPFv3");
  add("--router-id", own.router_id, "ID", "weir's own");
  add("--area", own.area, "ID", "Default: 0.0.0.0");
  add("--area-type", own.area_type, "normal|stub|nssa", "Default: normal");
  add("--network-type", own.network_type, "TYPE",
      "point-to-point, point-to-multipoint or broadcast. Default: as the neighbour's Hellos show");
  add("--hello", own.hello, "SECONDS", "Default: 10");
  add("--dead", own.dead, "SECONDS", "Default: four Hellos");
  add("--mtu", own.mtu, "BYTES", "Default: the interface's");
  add("--driver", own.driver, "af_packet|af_xdp", "Default: af_packet");
  add("--config", own.config, "FILE", "TOML, for keys, PCI ports and all else");
}

void add_emulate(CLI::App& app, Arguments& arguments) {
  emulate::Flags& own = arguments.emulate;
  CLI::App& command = *app.add_subcommand(
      "emulate", "Take routers out of service in an emulated network. With a port, this injects routes");
  add_word(command, "SHAPE", own.source, "grid|random|hub|overlay|l3vpn|FILE",
           "A shape as for generate, a scenario (.toml), a topology (.graphml), or a capture")
      ->required();
  add_word(command, "FILE", own.file, "", "With the shape graphml: the topology");
  const auto add_key = [&](const std::string& table, const std::string& key, const std::string& value,
                           const std::string& help) {
    const auto store = [&own, table, key](const std::string& text) {
      own.words.push_back({table, key, "--" + key, text});
    };
    command.add_option_function<std::string>("--" + key, store, help)->type_name(value);
  };
  add_key("topology", "routers", "N", "Of a shape");
  add_key("", "seed", "N", "The same seed gives the same run. Default: 1");
  add_key("routers", "legacy", "PERCENT", "The share of routers without RFC 8379. Default: 0");
  add_format(command, arguments);
  add_word(command, "-o,--output", own.output, "FILE", "Write the flood as a capture too; - is standard output");
  add_word(command, "--plot", own.plot, "FILE.svg", "Draw the drain states over time");
  command.add_flag("--real-time", own.real_time, "Follow the wall clock, as with a port");
  add_scenario_flags(command, own);
  add_number(command, "--shutdown", own.shutdowns, 0, UINT32_MAX, "Shut down N random links")->group("Steps");
  add_port(command, own.port);
  command.add_flag("--once", own.once, "Exit when all is done. Default: stay up until a signal")->group("The port");
  command.add_flag("--step", own.step, "Each step also waits for a line on standard input")->group("The port");
  add_number(command, "--conformance-wait", own.conformance_wait, 0, 3600,
             "How long the neighbour has to raise its metric; 0 skips the check. Default: 12")
      ->type_name("SECONDS")
      ->group("The port");
  command.footer(
      "Examples:\n  weir emulate overlay --routers 500 --legacy 10 --maintain pe1\n"
      "  weir emulate grid --routers 2500 --interface eth1 --address 192.0.2.2/30 --router-id 192.0.2.2");
  command.parse_complete_callback([&arguments, &own, &command] {
    arguments.command = Command::emulate;
    own.port.eal = arguments.input.eal;
    if (own.maintain.empty() && own.shutdowns == 0) refuse_given(command, {"--at"}, "needs --maintain or --shutdown");
    for (const std::string& written : {own.output, own.plot}) {
      std::error_code ignored;
      if (std::filesystem::equivalent(written, own.source, ignored) ||
          std::filesystem::equivalent(written, own.file, ignored)) {
        throw CLI::ValidationError(written + " is the input, and would be overwritten");
      }
    }
    if (!own.plot.empty() && own.plot == own.output) throw CLI::ValidationError("-o and --plot name one file");
    if (!own.plot.empty() && !own.plot.ends_with(".svg"))
      throw CLI::ValidationError("--plot", "it is SVG, so name a FILE.svg");
    if (own.has_port()) return;
    refuse_given(command,
                 {"--address", "--router-id", "--area", "--area-type", "--network-type", "--hello", "--dead", "--mtu",
                  "--driver", "--once", "--step", "--conformance-wait"},
                 "needs a port: see --interface");
  });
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
  add_generate(app, arguments);
  add_run(app, arguments);
  add_emulate(app, arguments);
  app.footer(
      "weir COMMAND --help gives a command's options. Arguments after -- go to DPDK's EAL.\n"
      "Exit status: 0 success, 1 a --check or an expectation that failed, 2 bad usage or input.");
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
