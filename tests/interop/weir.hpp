// The real `weir run`, asked through curl and its own commands.
#pragma once

#include "tests/interop/node.hpp"
#include "tests/tools/program.hpp"

namespace weir::test {

class Weir : public Node {
 public:
  using Node::Node;

  /// Starts weir from a configuration file that lists the node's ports. These two return once the API answers.
  void start(const std::string& further_flags = "");
  void start_with(const std::string& flags);
  /// Runs `weir ARGUMENTS` in the background, in place of the service.
  void launch_command(const std::string& arguments) { launch(command_line(arguments, wrapper)); }
  const testbed::Process& process() const { return processes_.front(); }
  /// Writes the file again, and returns when SIGHUP has had its effect.
  void reload();
  void ask_to_stop() const;
  /// Throws unless weir's exit status is 0. Under a sanitizer, that also means that nothing was reported.
  void await_clean_exit();

  /// Returns the body of a successful reply. A path without a leading slash is under /api/v1/.
  std::string get(const std::string& path, const std::string& curl_options = "") const;
  /// Like get(), but accepts a reply with any status.
  testbed::CommandResult try_get(const std::string& path, const std::string& curl_options = "") const;
  /// `query` has an ampersand before each parameter.
  std::vector<Row> rows(const std::string& listing, const std::string& query = "") const;
  static std::string command_line(const std::string& arguments, const std::string& around = "");
  /// Runs `weir ARGUMENTS` beside the service.
  testbed::CommandResult command(const std::string& arguments) const;
  /// Returns once the event stream is open. events() then gives the events received so far.
  void follow_events();
  std::string events() const { return testbed::contents_of(file("events")); }

  /// The router ID by which the neighbours on a port know weir.
  std::string id_on(const Port& port, Version version) const;

  bool ready() const;
  void await_ready() const;
  /// True if weir marks its answers as coming from a snapshot.
  bool stale() const;
  void await_log_line(const std::vector<std::string>& parts) const;

  /// Each line is `PORT ROUTER-ID`.
  Lines neighbors(Version version, const std::string& state) const;
  Lines database(Version version) const;
  /// Each next hop is given as an address. Returns no routes if weir does not know the router.
  std::vector<RouteFacts> routes(const Node& root, Version version, const std::string& metrics = "enforced") const;
  static std::vector<RouteFacts> routes_in(const std::string& tsv, const Node& root, Version version);
  Lines watched_roots() const;

  static constexpr std::string_view kUrl = "http://127.0.0.1:8379";
  /// A command that goes before the service's, and ends by executing it.
  std::string wrapper;
  std::string token;
  std::vector<std::string> roots;
  /// If true, weir saves snapshots in file("snapshot.pcapng").
  bool snapshots = false;
  /// This is appended to the configuration file.
  std::string further_toml;

 private:
  std::string configuration() const;
  std::string curl(const std::string& path, const std::string& options) const;

  std::optional<testbed::Process> event_reader_;
};

}  // namespace weir::test
