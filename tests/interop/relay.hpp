// A wire that loses frames, or that is a VLAN trunk at one end. Not every kernel can do these itself.
#pragma once

#include <atomic>
#include <thread>

#include "testbed/lab/packet_socket.hpp"

namespace weir::test {

class Relay {
 public:
  /// With a VLAN, frames on `trunk` have its tag, and any others there are dropped.
  Relay(const testbed::NetworkNamespace& space, const std::string& access, const std::string& trunk, std::uint16_t vlan,
        double loss);
  ~Relay();

  std::uint64_t lost() const { return lost_; }

 private:
  void serve(std::uint16_t vlan, double loss);

  testbed::PacketSocket access_;
  testbed::PacketSocket trunk_;
  std::atomic<std::uint64_t> lost_{0};
  std::atomic<bool> stopping_{false};
  std::thread thread_;
};

}  // namespace weir::test
