// Packs the LSAs that reach the listener into frames, with each customer on its own VLAN.
#pragma once

#include "dataplane/packet/frame.hpp"
#include "dataplane/packet/framer.hpp"
#include "testbed/emulation/emulator.hpp"

namespace weir::testbed {

class Tap {
 public:
  using Sink = std::function<void(const dataplane::Frame&)>;

  Tap(const Network& network, Sink sink, Timestamp start = kStart);
  Tap(const Tap&) = delete;
  Tap& operator=(const Tap&) = delete;

  /// An LSA of link scope is sent from its router's address on that link, as if the link had been tapped.
  void add(const Flooded& flooded);
  /// Sends the LSAs that are still held. The destructor does not.
  void flush() { framer_.flush(); }

 private:
  const Network& network_;
  Timestamp start_;
  Millis time_{};
  /// The customer whose packet is being filled, or nothing after an LSA with a source address.
  std::optional<std::uint32_t> customer_;
  dataplane::UpdateFramer framer_;
};

}  // namespace weir::testbed
