// Ethernet frames to and from a kernel interface in a network namespace.
#pragma once

#include "base/bytes.hpp"
#include "testbed/lab/network_namespace.hpp"

namespace weir::testbed {

class PacketSocket {
 public:
  PacketSocket(const NetworkNamespace& space, const std::string& interface);

  struct Frame {
    /// The bytes are valid until the next frame is received. The kernel has removed the outer VLAN tag.
    Bytes bytes;
    /// The VLAN ID of the removed tag, or zero if there was none.
    std::uint16_t vlan = 0;
  };
  /// Returns the next frame if one has arrived. It never blocks.
  std::optional<Frame> receive();
  /// A frame that the interface refuses is lost, as on a wire.
  void send(Bytes frame) const;
  /// Returns the descriptor to pass to poll().
  int descriptor() const { return socket_.number(); }

 private:
  Descriptor socket_;
  Buffer buffer_;
};

}  // namespace weir::testbed
