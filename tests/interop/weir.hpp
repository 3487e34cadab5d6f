// The real `weir run`, asked through curl and its own commands.
#pragma once

#include "tests/interop/node.hpp"
#include "tests/tools/program.hpp"

namespace weir::test {

class Weir : public Node {
 public:
  using Node::Node;

  /// From a file that has its ports. These two return when the API answers.
  void start(const std::string& further_flags = "");
  void start_with(const std::string& flags);
  /// `weir ARGUMENTS` in the background, in place of the service.
  void launch_command(const std::string& arguments) { launch(command_line(arguments, wrapper)); }
  const testbed::Process& process() const { return processes_.front(); }
  /// Writes the file again, and returns when SIGHUP has had its effect.
  void reload();
  void ask_to_stop() const;
  /// Throws unless its status is 0, which under a sanitizer covers its reports too.
  void await_clean_exit();

  /// The body of a good reply. A path without a leading slash is under /api/v1/.
  std::string get(const std::string& path, const std::string& curl_options = "") const;
  /// The same for a reply of any kind.
  testbed::CommandResult try_get(const std::string& path, const std::string& curl_options = "") const;
  /// `query` has an ampersand before each parameter.
  std::vector<Row> rows(const std::string& listing, const std::string& query = "") const;
  static std::string command_line(const std::string& arguments, const std::string& around = "");
  /// Runs `weir ARGUMENTS` beside the service.
  testbed::CommandResult command(const std::string& arguments) const;
  /// Returns when the stream is open. events() has what it has brought since.
  void follow_events();
  std::string events() const { return testbed::contents_of(file("events")); }

  /// The router ID by which its neighbours on a port know it.
  std::string id_on(const Port& port, Version version) const;

  bool ready() const;
  void await_ready() const;
  /// Whether its answers are marked as those of a snapshot.
  bool stale() const;
  void await_log_line(const std::vector<std::string>& parts) const;

  /// As `PORT ROUTER-ID`.
  Lines neighbors(Version version, const std::string& state) const;
  Lines database(Version version) const;
  /// With each hop as an address. None if it does not know the router.
  std::vector<RouteFacts> routes(const Node& root, Version version, const std::string& metrics = "enforced") const;
  static std::vector<RouteFacts> routes_in(const std::string& tsv, const Node& root, Version version);
  Lines watched_roots() const;

  static constexpr std::string_view kUrl = "http://127.0.0.1:8379";
  /// A command that goes before the service's, and ends by executing it.
  std::string wrapper;
  std::string token;
  std::vector<std::string> roots;
  /// In file("snapshot.pcapng").
  bool snapshots = false;
  /// Goes at the file's end.
  std::string further_toml;

 private:
  std::string configuration() const;
  std::string curl(const std::string& path, const std::string& options) const;

  std::optional<testbed::Process> event_reader_;
};

}  // namespace weir::test
