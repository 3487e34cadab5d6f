#include "tools/weir/options.hpp"

#include "dataplane/ingest/ingest.hpp"

namespace weir::cli {
namespace {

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
          "--threads", "--allow-incomplete", "--limit"},
         "does not apply to a service, whose own configuration settles it");
  refuse({"--stats"}, "does not apply to a service: see its /metrics");
  refuse({"--interval"}, "does not apply to a service, which sends each change as it happens");
  if (arguments.changes) refuse({"--summary"}, "with --changes does not apply to a service: see its /api/v1/spf-log");
  if (arguments.remote.url.starts_with("http://")) refuse({"--ca-file"}, "needs an https:// URL");
  if (!arguments.input.eal.empty()) throw CLI::ValidationError("arguments after -- do not apply to a service");
}

template <typename Enum, typename NameOf>
Choices<Enum> choices_up_to(Enum last, NameOf name_of) {
  Choices<Enum> choices;
  for (std::uint8_t number = 0; number <= raw(last); ++number)
    choices.emplace_back(name_of(Enum{number}), Enum{number});
  return choices;
}

}  // namespace

void add_metrics(CLI::App& command, Arguments& arguments) {
  add_choice<Metrics>(command, "--metrics", arguments.metrics,
                      {{"enforced", Metrics::enforced}, {"advertised", Metrics::advertised}},
                      "enforced (default): as once both ends of each flagged link have acted. advertised: as routers "
                      "forward now");
}

void add_format(CLI::App& command, Arguments& arguments) {
  add_choice<Format>(command, "--format", arguments.format,
                     choices_up_to(Format::json, [](Format format) { return kFormatNames.at(raw(format)); }),
                     "Default: table");
}

void add_names(CLI::App& command, Arguments& arguments) {
  add_word(command, "--names", arguments.question.names_file, "FILE",
           "Routers' host names, for input and output: a hosts file, or a CSV of IDs and names");
}

void add_accept_loss(CLI::App& command, Arguments& arguments) {
  command.add_flag("--accept-loss", arguments.accept_loss,
                   "Excuse the prefixes that only the routers that go advertise");
}

void add_rfc1583_compatibility(CLI::App& command, Arguments& arguments) {
  command.add_flag("--rfc1583-compatibility", arguments.input.routing.rfc1583_compatibility,
                   "Choose between external routes by cost alone. Off by default, as in FRRouting and BIRD");
}

CLI::Option* add_question_word(CLI::App& command, Arguments& arguments, const std::string& name,
                               const std::string& value, const std::string& help) {
  const auto store = [&arguments, name](const std::vector<std::string>& words) {
    for (const std::string& word : words) arguments.question.words.push_back({name, word, "--" + name});
  };
  return command.add_option_function<std::vector<std::string>>("--" + name, store, help)
      ->type_name(value)
      ->allow_extra_args(false);
}

CLI::Option* add_circuits(CLI::App& command, Arguments& arguments, const std::string& help) {
  auto* maintain = add_word(command, "--maintain", arguments.question.maintain, "[COLUMN=]NAME", help);
  auto* circuits = add_word(command, "--circuits", arguments.question.circuits_file, "FILE",
                            "A CSV with the columns router, neighbor, maybe local, and groups such as pe or fibre");
  circuits->needs(maintain);
  return maintain->needs(circuits);
}

void refuse_given(const CLI::App& command, std::initializer_list<const char*> names, const std::string& why) {
  for (const char* name : names) {
    const CLI::Option* option = command.get_option_no_throw(name);
    if (option != nullptr && option->count() != 0) throw CLI::ValidationError(name + (' ' + why));
  }
}

CLI::App& add_query(CLI::App& app, Arguments& arguments, Command which, const std::string& name,
                    const std::string& help, const std::function<void(const CLI::App&)>& check) {
  CLI::App& command = *app.add_subcommand(name, help);
  command.parse_complete_callback([&arguments, &command, which, check] {
    arguments.command = which;
    sort_out_input(command, arguments);
    if (check) check(command);
  });
  InputArguments& input = arguments.input;
  command
      .add_option("INPUT", input.paths,
                  "Captures, or what routers print of their database, also gzipped; - is standard input. Or the URL of "
                  "a weir run")
      ->required()
      ->type_name("FILE|URL");
  if (which != Command::view) add_format(command, arguments);
  add_names(command, arguments);

  const std::string reading = "Reading the input";
  add_choice<Dialect>(command, "--dialect", input.routing.dialect,
                      choices_up_to(Dialect::draft05, [](Dialect dialect) { return to_string(dialect); }),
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
  command
      .add_flag("--allow-incomplete", input.allow_incomplete,
                "Answer even from a dump that is cut short, or lacks LSAs that routes need")
      ->group(reading);
  command
      .add_option_function<std::vector<std::string>>(
          "--limit", [&input](const std::vector<std::string>& words) { input.limits = service::limits_from(words); },
          "Set a limit, such as lsas, instances, memory_mb or text_mb. Repeatable")
      ->type_name("NAME=N")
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
  add("--hello", own.hello, "SECONDS", "0 for fast Hellos. Default: 10");
  add("--dead", own.dead, "SECONDS", "Default: four Hellos, or 1 with fast ones");
  add("--mtu", own.mtu, "BYTES", "Default: the interface's");
  add("--driver", own.driver, "af_packet|af_xdp", "Default: af_packet");
  add("--config", own.config, "FILE", "TOML, for keys, PCI ports and all else");
}

}  // namespace weir::cli
