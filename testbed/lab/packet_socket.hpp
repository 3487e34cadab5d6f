// Ethernet frames to and from a kernel interface in a network namespace.
#pragma once

#include "base/bytes.hpp"
#include "testbed/lab/network_namespace.hpp"

namespace weir::testbed {

class PacketSocket {
 public:
  PacketSocket(const NetworkNamespace& space, const std::string& interface);

  struct Frame {
    /// Valid until the next is received. The kernel has taken its outer tag off.
    Bytes bytes;
    /// Zero for no tag.
    std::uint16_t vlan = 0;
  };
  /// Never waits.
  std::optional<Frame> receive();
  /// A frame that the interface refuses is lost, as on a wire.
  void send(Bytes frame) const;
  /// For poll().
  int descriptor() const { return socket_.number(); }

 private:
  Descriptor socket_;
  Buffer buffer_;
};

}  // namespace weir::testbed
