// tools/weir/ is the command's thin front: it reads the flags, runs one command, and returns the exit status. The query
// commands are not written here, but built from the declarations in query/. All of it runs on the main thread, except
// for the thread that draws the progress line.
//
// This header holds the parsed command line as plain values, so that only a few files need to include CLI11.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "import/sheets.hpp"
#include "query/declaration.hpp"
#include "testbed/scenario/flags.hpp"

namespace weir::cli {

using namespace query;

enum class Command : std::uint8_t { query, view, generate, run, emulate };

/// Exit statuses.
constexpr int kSuccess = 0, kCheckFailed = 1, kBadInput = 2;

struct InputArguments {
  std::vector<std::string> paths;
  std::vector<std::string> instance_rules;
  DomainFilter only;
  RoutingOptions routing;
  /// Zero leaves the choice to weir.
  unsigned workers = 0;
  unsigned threads = 0;
  bool stats = false;
  bool allow_incomplete = false;
  Limits limits;
  std::vector<std::string> eal;
  /// Null without --names.
  std::shared_ptr<const import::Names> names;
};

struct GenerateArguments {
  enum class Source : std::uint8_t { grid, random, hub, graphml, overlay, l3vpn };
  Source source{};
  std::string graphml;
  std::uint32_t routers = 0;
  std::uint64_t seed = 1;
  std::size_t shutdowns = 0;
  /// A router ID, or `busiest`.
  std::string shutdown_hub;
  double legacy_percent = 0;
  std::string output;
  std::string edge_list;
};

/// For an INPUT that is a service's URL.
struct RemoteArguments {
  /// Empty if the input is files.
  std::string url;
  std::string token_file;
  std::string ca_file;
};

struct Arguments {
  Command command{};
  /// For Command::query: the query, and the values of its parameters.
  const Declaration* declaration = nullptr;
  ParameterValues given;
  Format format = Format::table;
  std::string names_file;
  InputArguments input;
  RemoteArguments remote;
  /// The port that `view` listens on.
  std::uint16_t port = 8380;
  GenerateArguments generate;
  service::RunFlags run;
  /// `generate` uses these too, if their `source` is not empty.
  emulate::Flags emulate;
};

struct Parsed {
  /// Nothing if help, the version or a usage error has been printed.
  std::optional<Arguments> arguments;
  int status = kSuccess;
};

Parsed parse_arguments(int argc, char** argv);

}  // namespace weir::cli
