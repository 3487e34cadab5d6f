// The command line, as plain values.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "import/sheets.hpp"
#include "query/query.hpp"
#include "testbed/scenario/flags.hpp"

namespace weir::cli {

using namespace query;

enum class Command : std::uint8_t { routes, lsdb, drains, links, whatif, path, check, view, generate, run, emulate };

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
  /// An ID, or `busiest`.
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
  unsigned wait_seconds = 0;
};

/// A flag that may name routers, as it was typed, or a row of a sheet that stands for one.
struct Word {
  /// Without its dashes.
  std::string name;
  std::string value;
  /// The flag, or the file and line.
  std::string origin;
};

struct QuestionArguments {
  std::vector<Word> words;
  std::string names_file;
  std::string circuits_file;
  std::vector<std::string> maintain;
};

struct Arguments : Query {
  Command command{};
  InputArguments input;
  RemoteArguments remote;
  QuestionArguments question;
  /// Of `view`.
  std::uint16_t port = 8380;
  GenerateArguments generate;
  service::RunFlags run;
  /// Also for `generate`, if its source is not empty.
  emulate::Flags emulate;
  unsigned settle_seconds = kDefaultSettle.count();
  bool changes = false;
  double interval_seconds = 0;
};

struct Parsed {
  /// Nothing if help, the version or a usage error has been printed.
  std::optional<Arguments> arguments;
  int status = kSuccess;
};

Parsed parse_arguments(int argc, char** argv);

}  // namespace weir::cli
