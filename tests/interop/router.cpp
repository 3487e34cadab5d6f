#include "tests/interop/router.hpp"

#include <fmt/format.h>

#include <ostream>

namespace weir::test {

std::ostream& operator<<(std::ostream& out, Daemon daemon) {
  return out << (daemon == Daemon::frr ? "FRRouting" : "BIRD");
}

Router::Router(unsigned number, const std::string& parent) : Node(number, parent) {
  // BIRD's OSPFv3 ignores an interface without a link-local address.
  space().run(fmt::format("for address in {} {} fe80::1/128; do ip address add $address dev lo; done",
                          loopback(Version::v2), loopback(Version::v3)));
}

void Router::bring_up(const Port& port) {
  space().run(
      fmt::format("ip address add {1}/24 dev {0}; ip address add {2}/64 dev {0}; "
                  "ip address add 2001:db8:{3}::{4}/64 dev {0}",
                  port.name(), port.address(Version::v2), port.address(Version::v3), port.network, number()));
  Node::bring_up(port);
}

void Router::forward_packets() {
  space().run("cd /proc/sys/net; echo 1 >ipv4/ip_forward; echo 1 >ipv6/conf/all/forwarding");
  forwards_ = true;
}

std::string Router::external(Version version, unsigned position) const {
  return version == Version::v2 ? fmt::format("172.{}.{}.0/24", 16 + number(), position)
                                : fmt::format("2001:db8:e{:02}:{:x}::/64", number(), 0x100 + position);
}

std::set<unsigned> Router::areas() const {
  std::set<unsigned> all;
  for (const Port& port : ports) all.insert(port.settings.area);
  return all;
}

}  // namespace weir::test
