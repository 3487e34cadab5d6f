// Builds the command of each declared query, and `view`, which takes the same INPUT.
#include "dataplane/ingest/ingest.hpp"
#include "tools/weir/options.hpp"

namespace weir::cli {
namespace {

/// Decides whether INPUT is files or a service, and refuses the flags that would then have no effect.
void classify_input(const CLI::App& command, Arguments& arguments) {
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
  if (arguments.given.has("changes"))
    refuse({"--summary"}, "with --changes does not apply to a service: see its /api/v1/spf-log");
  if (arguments.remote.url.starts_with("http://")) refuse({"--ca-file"}, "needs an https:// URL");
  if (!arguments.input.eal.empty()) throw CLI::ValidationError("arguments after -- do not apply to a service");
}

/// Adds INPUT and the flags that say how to read it, which every query and `view` share.
void add_input(CLI::App& command, Arguments& arguments) {
  InputArguments& input = arguments.input;
  command
      .add_option("INPUT", input.paths,
                  "Captures, or what routers print of their database, also gzipped; - is standard input. Or the URL of "
                  "a weir run")
      ->required()
      ->type_name("FILE|URL");
  add_names(command, arguments);

  const std::string reading = "Reading the input";
  Choices<Dialect> dialects;
  for (std::uint8_t number = 0; number <= raw(Dialect::draft05); ++number)
    dialects.emplace_back(to_string(Dialect{number}), Dialect{number});
  add_choice(command, "--dialect", input.routing.dialect, dialects, "Also read this draft's encoding of a shutdown")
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
}

std::string flag_for(std::string_view parameter) { return fmt::format("--{}", parameter); }

/// Adds the option for one parameter. Its values are kept as text, since a remote command passes them on as they are.
CLI::Option* add_parameter(CLI::App& command, const Parameter& parameter, ParameterValues& given) {
  const std::string flag = flag_for(parameter.name);
  const std::string help(parameter.help);
  const auto keep = [&given, &parameter, flag](const std::string& text) {
    given.all.push_back({std::string(parameter.name), text, flag});
  };
  if (parameter.kind == Parameter::Kind::flag) {
    return command.add_flag_callback(
        flag, [keep] { keep("true"); }, help);
  }
  if (parameter.kind == Parameter::Kind::decimal && parameter.range) {
    const CLI::Range range(static_cast<double>(parameter.range->least), static_cast<double>(parameter.range->most));
    return command
        .add_option_function<double>(
            flag, [keep](double value) { keep(fmt::format("{}", value)); }, help)
        ->type_name(std::string(parameter.value_name))
        ->check(range.description(""));
  }
  const std::vector<std::string> choices(parameter.choices.begin(), parameter.choices.end());
  const auto check_and_keep = [&parameter, flag, choices, keep](const std::string& text) {
    if (!choices.empty()) parse_choice_flag(flag, text, choices);
    if (parameter.range) parse_number_flag(flag, text, parameter.range->least, parameter.range->most);
    keep(text);
  };
  const auto keep_each = [check_and_keep](const std::vector<std::string>& texts) {
    std::ranges::for_each(texts, check_and_keep);
  };
  CLI::Option* option =
      parameter.repeatable
          ? command.add_option_function<std::vector<std::string>>(flag, keep_each, help)->allow_extra_args(false)
          : command.add_option_function<std::string>(flag, check_and_keep, help);
  return option->type_name(choices.empty() ? std::string(parameter.value_name)
                                           : fmt::format("{}", fmt::join(choices, "|")));
}

/// The flag whose file may give this parameter's values, or null.
const Parameter* file_listing(const Declaration& declaration, const Parameter& parameter) {
  const auto found = std::ranges::find(declaration.parameters, parameter.name, &Parameter::lists);
  return found != declaration.parameters.end() ? &*found : nullptr;
}

void check_usage(const CLI::App& command, const Declaration& declaration, const Arguments& arguments) {
  for (const Parameter& parameter : declaration.parameters) {
    const Parameter* file = parameter.required ? file_listing(declaration, parameter) : nullptr;
    if (file != nullptr && !arguments.given.has(parameter.name) && !arguments.given.has(file->name))
      throw CLI::ValidationError(fmt::format("--{} or --{} is required", parameter.name, file->name));
  }
  if (declaration.check_usage == nullptr) return;
  Usage usage{.values = arguments.given, .asks_service = !arguments.remote.url.empty()};
  for (const CLI::Option* option : command.parse_order())
    usage.flags.insert(option->get_lnames().begin(), option->get_lnames().end());
  try {
    declaration.check_usage(usage);
  } catch (const std::invalid_argument& error) {
    throw CLI::ValidationError(error.what());
  }
}

/// A flag may select a variant of the query: `whatif --each-link` is answered by the query `whatif/each-link`.
const Declaration& chosen_variant(const Declaration& declaration, const ParameterValues& given) {
  for (const Parameter& parameter : declaration.parameters) {
    const Declaration* variant = find_declaration(fmt::format("{}/{}", declaration.name, parameter.name));
    if (variant != nullptr && given.has(parameter.name)) return *variant;
  }
  return declaration;
}

}  // namespace

void add_query(CLI::App& app, Arguments& arguments, const Declaration& declaration) {
  CLI::App& command = *app.add_subcommand(std::string(declaration.name), std::string(declaration.help));
  add_format(command, arguments);
  add_input(command, arguments);
  for (const Parameter& parameter : declaration.parameters) {
    CLI::Option* option = add_parameter(command, parameter, arguments.given)
                              ->required(parameter.required && file_listing(declaration, parameter) == nullptr);
    if (!parameter.group.empty()) option->group(std::string(parameter.group));
  }
  // A parameter may refer to a later one, so the options are tied together once they all exist.
  for (const Parameter& parameter : declaration.parameters) {
    CLI::Option* option = command.get_option(flag_for(parameter.name));
    if (!parameter.needs.empty()) option->needs(command.get_option(flag_for(parameter.needs)));
    if (!parameter.excludes.empty()) option->excludes(command.get_option(flag_for(parameter.excludes)));
  }
  command.footer(std::string(declaration.footer));
  command.parse_complete_callback([&arguments, &command, &declaration] {
    arguments.command = Command::query;
    arguments.declaration = &chosen_variant(declaration, arguments.given);
    arguments.input.routing.rfc1583_compatibility = arguments.given.has("rfc1583-compatibility");
    classify_input(command, arguments);
    check_usage(command, declaration, arguments);
  });
}

void add_view(CLI::App& app, Arguments& arguments) {
  CLI::App& command = *app.add_subcommand("view", "Serve a map of the network on loopback");
  add_input(command, arguments);
  add_number(command, "--port", arguments.port, 0, UINT16_MAX, "Default: 8380. With 0 the system chooses");
  command.parse_complete_callback([&arguments, &command] {
    arguments.command = Command::view;
    classify_input(command, arguments);
    if (!arguments.remote.url.empty())
      throw CLI::ValidationError(fmt::format("a service has its own map: open {} in a browser", arguments.remote.url));
    refuse_given(command, {"--only-instance", "--only-protocol", "--stats"}, "does not apply to the map");
  });
}

}  // namespace weir::cli
