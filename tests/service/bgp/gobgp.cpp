#include "tests/service/bgp/gobgp.hpp"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <sstream>
#include <thread>

#include "tests/tools/program.hpp"

namespace weir::test {
namespace {

const std::string kApiPort = "10180";
const std::string kPath = "PATH=$PATH:/usr/sbin:/sbin; ";

}  // namespace

GoBgp::GoBgp(std::uint32_t as, std::uint32_t peer_as, const GoBgpOptions& options) : launcher_(options.launcher) {
  const std::string& folder = folder_.path();
  std::ofstream(folder + "/gobgpd.toml") << "[global.config]\nas = " << as << "\nport = " << kPort << R"(
router-id = "192.0.2.254"
local-address-list = ["127.0.0.1"]
[[neighbors]]
config.neighbor-address = "127.0.0.1"
timers.config.connect-retry = 1
transport.config.passive-mode = )" << (options.connects_to == 0 ? "true" : "false")
                                         << "\ntransport.config.remote-port = " << options.connects_to
                                         << "\nconfig.auth-password = '" << options.password
                                         << "'\nconfig.peer-as = " << peer_as << R"(
[[neighbors.afi-safis]]
config.afi-safi-name = "ls"
)";
  // GoBGP sends End-of-RIB only with graceful restart.
  if (!options.client.empty()) {
    std::ofstream(folder + "/gobgpd.toml", std::ios::app)
        << "[[neighbors]]\nconfig.neighbor-address = '" << options.client << "'\nconfig.peer-as = " << as << R"(
transport.config.passive-mode = true
route-reflector.config.route-reflector-client = true
graceful-restart.config.enabled = true
[[neighbors.afi-safis]]
config.afi-safi-name = "ls"
mp-graceful-restart.config.enabled = true
)";
  }
  const std::string command = kPath + "exec " + launcher_ + " gobgpd --pprof-disable -p -f " + folder +
                              "/gobgpd.toml --api-hosts 127.0.0.1:" + kApiPort + " >" + folder + "/log 2>&1";
  daemon_ = fork();
  if (daemon_ == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    execl("/bin/sh", "sh", "-c", command.c_str(), nullptr);
    _exit(127);
  }
  for (int tries = 0; daemon_ > 0 && tries < 300; ++tries) {
    if (waitpid(daemon_, nullptr, WNOHANG) != 0) daemon_ = -1;
    if (ask("neighbor").find("Active") != std::string::npos || established()) return;
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  }
  const std::string cause = log();
  stop();
  throw std::runtime_error("gobgpd did not start: " + cause);
}

void GoBgp::stop() {
  if (daemon_ > 0) {
    kill(daemon_, SIGKILL);
    waitpid(daemon_, nullptr, 0);
  }
}

std::string GoBgp::ask(const std::string& arguments) const {
  return run(kPath + launcher_ + " gobgp -u 127.0.0.1 -p " + kApiPort + " " + arguments + " 2>&1").out;
}

bool GoBgp::established() const { return ask("neighbor").find("Establ") != std::string::npos; }

std::set<std::string> GoBgp::routes() const {
  // GoBGP 3.10 crashes when it prints BGP-LS routes as a table. Its JSON works, but gives only the routes' names.
  std::istringstream text(ask("global rib -a ls -j"));
  std::set<std::string> names;
  for (std::string part; std::getline(text, part, '"');) {
    if (const std::size_t at = part.find("\\u003e"); at != std::string::npos) part.replace(at, 6, ">");
    if (part.starts_with("NLRI {")) names.insert(part);
  }
  return names;
}

std::string GoBgp::log() const { return read_file(folder_.path() + "/log"); }

}  // namespace weir::test
