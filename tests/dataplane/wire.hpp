// A veth pair in a network namespace that ends with the test's process.
#pragma once

#include <linux/if_packet.h>
#include <net/if.h>
#include <sys/socket.h>

#include <fstream>

#include "base/bytes.hpp"
#include "tests/support/eventually.hpp"
#include "tests/support/own_namespace.hpp"

namespace weir::test {

/// Moves the process into a new namespace, with a veth pair from `near` to `far`.
class Wire {
 public:
  Wire() {
    enter_namespace();
    // With IPv6 on, the kernel itself would send packets on the link.
    std::ofstream("/proc/sys/net/ipv6/conf/default/disable_ipv6") << "1\n";
    add_veth("near", "far");
    socket_ = socket(AF_PACKET, SOCK_RAW, 0);
    // The interface's queue may not be ready just after the link comes up.
    const int on = 1;
    setsockopt(socket_, SOL_PACKET, PACKET_QDISC_BYPASS, &on, sizeof on);
    address_.sll_ifindex = static_cast<int>(if_nametoindex("far"));
  }
  ~Wire() { close(socket_); }

  void send(Bytes frame) const {
    ASSERT_EQ(
        sendto(socket_, frame.data(), frame.size(), 0, reinterpret_cast<const sockaddr*>(&address_), sizeof address_),
        frame.size());
  }

 private:
  int socket_ = -1;
  sockaddr_ll address_{.sll_family = AF_PACKET};
};

class OnAWire : public InOwnNamespace {};

}  // namespace weir::test
