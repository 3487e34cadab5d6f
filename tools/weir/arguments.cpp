// Parses the command line, and defines the options that several commands share.
#include <numeric>

#include "tools/weir/options.hpp"

namespace weir::cli {
namespace {

void add_run(CLI::App& app, Arguments& arguments) {
  service::RunFlags& flags = arguments.run;
  CLI::App& command =
      *app.add_subcommand("run", "Join a network as a neighbour that attracts no traffic, and serve queries");
  const auto add = [&](const std::string& name, auto& target, const std::string& value, const std::string& help) {
    add_word(command, name, target, value, help);
  };
  add_port(command, flags);
  command.get_option("--address")->description("weir's own: IPv4 for OSPFv2, link-local IPv6 for OSPFv3. Repeatable");
  command.add_flag("--passive", flags.passive, "Read a mirror port, and send nothing");
  add("--listen", flags.listen, "HOST:PORT", "The HTTP API. Default: 127.0.0.1:8379");
  add("--root", flags.roots, "ID", "Keep this router's routes current. Repeatable");
  add("--snapshot", flags.snapshot, "FILE", "Save the database here, and answer from it after a restart");
  add("--names", flags.names, "FILE", "Routers' host names, for the API and the map");
  add("--user", flags.user, "NAME", "Become this user once the ports are open");
  add("--limit", flags.limits, "NAME=N", "Set a limit, such as lsas, memory_mb or clients. Repeatable");
  add("--workers", flags.workers, "N", "DPDK poll-mode workers. Default: 1");
  command.add_flag("--poll", flags.poll, "Workers never sleep");
  command.add_flag("--check-config", flags.check_config, "Check the flags and the file, and exit");
  command.add_flag("--check-host", flags.check_host, "Say what this machine lacks for them, and exit");
  command
      .add_flag("--print-bird", flags.print_bird, "Print the route reflector's matching BIRD configuration, and exit")
      ->excludes("--check-config", "--check-host");
  command.footer("Example:\n  weir run --interface eth1 --address 192.0.2.2/30 --router-id 192.0.2.2");
  command.parse_complete_callback([&arguments] {
    arguments.command = Command::run;
    arguments.run.eal = arguments.input.eal;
  });
}

/// The Levenshtein distance: how many letters must be added, dropped or replaced to turn one word into the other.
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

std::size_t parse_choice_flag(const std::string& flag, const std::string& word, std::span<const std::string> choices) {
  const auto found = std::ranges::find(choices, word);
  if (found == choices.end())
    throw CLI::ValidationError(flag, fmt::format("'{}' is not one of {}", word, fmt::join(choices, "|")));
  return static_cast<std::size_t>(found - choices.begin());
}

std::uint64_t parse_number_flag(const std::string& flag, const std::string& word, std::uint64_t least,
                                std::uint64_t most) {
  const auto value = parse_whole<std::uint64_t>(word);
  if (value && *value >= least && *value <= most) return *value;
  throw CLI::ValidationError(flag, fmt::format("'{}' is not a whole number from {} to {}", word, least, most));
}

void add_format(CLI::App& command, Arguments& arguments) {
  Choices<Format> formats;
  for (const std::string_view word : kFormatNames) formats.emplace_back(word, Format(formats.size()));
  add_choice(command, "--format", arguments.format, formats, "Default: table");
}

void add_names(CLI::App& command, Arguments& arguments) {
  add_word(command, "--names", arguments.names_file, "FILE",
           "Routers' host names, for input and output: a hosts file, or a CSV of IDs and names");
}

void add_port(CLI::App& command, service::RunFlags& flags) {
  const auto add = [&](const std::string& name, auto& target, const std::string& value, const std::string& help) {
    add_word(command, name, target, value, help)->group("The port");
  };
  add("--interface", flags.interface, "NAME", "A kernel interface");
  add("--address", flags.addresses, "ADDRESS/LEN", "weir's own: IPv4 for OSPFv2, link-local IPv6 for OSPFv3");
  add("--router-id", flags.router_id, "ID", "weir's own");
  add("--area", flags.area, "ID", "Default: 0.0.0.0");
  add("--area-type", flags.area_type, "normal|stub|nssa", "Default: normal");
  add("--network-type", flags.network_type, "TYPE",
      "point-to-point, point-to-multipoint or broadcast. Default: as the neighbour's Hellos show");
  add("--hello", flags.hello, "SECONDS", "0 for fast Hellos. Default: 10");
  add("--dead", flags.dead, "SECONDS", "Default: four Hellos, or 1 with fast ones");
  add("--mtu", flags.mtu, "BYTES", "Default: the interface's");
  add("--driver", flags.driver, "af_packet|af_xdp", "Default: af_packet");
  add("--config", flags.config, "FILE", "TOML, for keys, PCI ports and all else");
}

void refuse_given(const CLI::App& command, std::initializer_list<const char*> names, const std::string& why) {
  for (const char* name : names) {
    const CLI::Option* option = command.get_option_no_throw(name);
    if (option != nullptr && option->count() != 0) throw CLI::ValidationError(name + (' ' + why));
  }
}

Parsed parse_arguments(int argc, char** argv) {
  Arguments arguments;
  char** const separator = std::find(argv, argv + argc, std::string_view("--"));
  if (separator != argv + argc) arguments.input.eal.assign(separator + 1, argv + argc);

  CLI::App app("weir computes OSPF routes, and says whether a link or a router may be pulled.", "weir");
  app.require_subcommand(0, 1);
  app.set_version_flag("--version", "weir " WEIR_VERSION);
  for (const Declaration& declaration : declarations()) {
    if (declaration.is_command()) add_query(app, arguments, declaration);
    // The help lists the map with the questions about maintenance, and ahead of the plain listings.
    if (declaration.name == "path") add_view(app, arguments);
  }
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
