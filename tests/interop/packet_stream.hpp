// UDP packets between two routers' loopback addresses, which the kernels forward by the daemons' routes.
#pragma once

#include <deque>
#include <thread>

#include "tests/interop/node.hpp"

namespace weir::test {

/// Sends both ways, in IPv4 and IPv6, from its construction until stop().
class PacketStream {
 public:
  PacketStream(const Node& one, const Node& other);

  struct Tally {
    /// This includes the packets that the kernel refused because it had no route.
    std::size_t sent = 0;
    std::size_t received = 0;
  };
  /// Sends a few more packets, so that no run is empty, and waits for the packets still in transit.
  Tally stop();

 private:
  /// A socket on a node's loopback address, and the address of its partner.
  struct Flow {
    Flow(const Node& from, const Node& to, Version version);
    Descriptor socket;
    Buffer partner;
  };

  void send_round();
  void receive_round();

  std::deque<Flow> flows_;
  Tally tally_;
  std::jthread sender_;
};

}  // namespace weir::test
