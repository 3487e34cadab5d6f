#include "tools/weir/view_command.hpp"

#include <unistd.h>

#include <csignal>

#include "service/http/api.hpp"
#include "tools/weir/input.hpp"

namespace weir::cli {
namespace {

/// Presents the files that have been read as a service that never changes.
class FileView : public service::ServiceView {
 public:
  explicit FileView(Input& input) : input_(input) {}

  Engine& live() override { return input_.engine(); }
  Answers answers() override {
    return {.engine = {std::shared_ptr<void>(), &input_.engine()},
            .dumps = input_.dumps(),
            .from_files = true,
            .lost_input = input_.lost_input()};
  }
  std::vector<Root> watched_roots() override { return {}; }
  std::vector<speaker::NeighborStatus> neighbors() override { return {}; }
  speaker::Counters speaker_counters() override { return {}; }
  std::vector<service::BgpPeerStatus> bgp_peers() override { return {}; }
  std::uint64_t save_snapshot() override { throw std::runtime_error("a view has no snapshot"); }

 private:
  Input& input_;
};

}  // namespace

void view(const Arguments& arguments) {
  service::Config config{
      .routing = arguments.input.routing, .limits = arguments.input.limits, .api = {.port = arguments.port}};
  if (arguments.input.names) config.api.names = *arguments.input.names;
  Input input(arguments.input, Input::Pace::at_once);
  input.load();
  input.require_routers();
  input.report_gaps();
  // A view has nothing to save, so a signal may end the process at once.
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, [](int /*signal*/) { std::_Exit(kSuccess); });
  std::signal(SIGPIPE, SIG_IGN);
  FileView files(input);
  const http::Api api(config, files);
  input.progress().say("the map is at " + api.url() + "/ until you press Ctrl-C");
  while (true) pause();
}

}  // namespace weir::cli
