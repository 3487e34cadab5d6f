// Debian's GoBGP as a BGP-LS consumer, listening only on 127.0.0.1.
#pragma once

#include <sys/types.h>

#include <set>
#include <string>

#include "tests/support/files.hpp"

namespace weir::test {

struct GoBgpOptions {
  /// The TCP-MD5 password, if there is one.
  std::string password;
  /// The port to which GoBGP connects. With zero, it waits for the peer to connect.
  std::uint16_t connects_to = 0;
  /// A prefix for each command, such as "ip netns exec NAME".
  std::string launcher;
  /// The address of a second peer, to which GoBGP reflects the first's routes.
  std::string client;
};

/// Runs gobgpd with 127.0.0.1 as its peer. Its ports are fixed, so start it in the test's network namespace.
class GoBgp {
 public:
  static constexpr std::uint16_t kPort = 10179;

  /// Throws if the daemon does not come up.
  GoBgp(std::uint32_t as, std::uint32_t peer_as, const GoBgpOptions& options = {});
  GoBgp(const GoBgp&) = delete;
  GoBgp& operator=(const GoBgp&) = delete;
  ~GoBgp() { stop(); }

  bool established() const;
  /// Returns GoBGP's names for the NLRI that it holds, such as "NLRI { LINK { LOCAL_NODE: 10.0.0.1 REMOTE_NODE:
  /// 10.0.0.2 LINK: 1->1} }". GoBGP keeps one NLRI for each name, and a name does not include the area.
  std::set<std::string> routes() const;
  /// Returns what the daemon has printed so far.
  std::string log() const;

 private:
  /// Runs `gobgp ARGUMENTS`, and returns its output.
  std::string ask(const std::string& arguments) const;
  void stop();

  std::string launcher_;
  ScratchDirectory folder_;
  pid_t daemon_ = -1;
};

}  // namespace weir::test
