// Turns what the listener hears into frames, with each customer on its own VLAN.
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

  /// An LSA of link scope goes in a packet of its own, as if from a tap on its link.
  void add(const Flooded& flooded);
  /// Sends the LSAs that are still held. The destructor does not.
  void flush() { framer_.flush(); }

 private:
  const Network& network_;
  Timestamp start_;
  Millis time_{};
  /// Whose packet is being filled.
  std::optional<std::uint32_t> customer_;
  dataplane::UpdateFramer framer_;
};

}  // namespace weir::testbed
