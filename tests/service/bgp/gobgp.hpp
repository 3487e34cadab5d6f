// Debian's GoBGP as a BGP-LS consumer, listening only on 127.0.0.1.
#pragma once

#include <sys/types.h>

#include <set>
#include <string>

#include "tests/support/files.hpp"

namespace weir::test {

struct GoBgpOptions {
  /// For TCP-MD5.
  std::string password;
  /// A port. With none it waits for the peer to connect.
  std::uint16_t connects_to = 0;
  /// It goes before each command, such as "ip netns exec NAME".
  std::string launcher;
};

/// Its ports are fixed, so start it in a network namespace of the test's. Its one peer is 127.0.0.1.
class GoBgp {
 public:
  static constexpr std::uint16_t kPort = 10179;

  /// Throws if the daemon does not come up.
  GoBgp(std::uint32_t as, std::uint32_t peer_as, const GoBgpOptions& options = {});
  GoBgp(const GoBgp&) = delete;
  GoBgp& operator=(const GoBgp&) = delete;
  ~GoBgp() { stop(); }

  bool established() const;
  /// Its names for the NLRI that it holds, such as "NLRI { LINK { LOCAL_NODE: 10.0.0.1 REMOTE_NODE: 10.0.0.2 LINK:
  /// 1->1} }". It keeps one NLRI for each name, and no name has an area.
  std::set<std::string> routes() const;
  /// What the daemon has printed.
  std::string log() const;

 private:
  /// What `gobgp ARGUMENTS` prints.
  std::string ask(const std::string& arguments) const;
  void stop();

  std::string launcher_;
  ScratchDirectory folder_;
  pid_t daemon_ = -1;
};

}  // namespace weir::test
