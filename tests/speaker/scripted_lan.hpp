// Speakers have priority 0, so a simulated LAN has a designated router only if its Hellos are rewritten on the wire.
#pragma once

#include "tests/speaker/simulation.hpp"

namespace weir::speaker::test {

/// Gives the sender of a Hello priority 1, and has it name this designated router.
inline void claim_designated(Datagram& datagram, std::uint32_t name) {
  if (datagram.packet().type() != tlv::PacketType::hello) return;
  tlv::Hello hello = tlv::Hello::read(datagram.packet());
  hello.priority = 1;
  hello.designated = name;
  datagram.rebuild(hello.body(datagram.packet().version()));
}

/// Lets every speaker hear what is sent to AllDRouters.
inline void send_to_all(Datagram& datagram) {
  const bool v2 = datagram.packet().version() == Version::v2;
  std::uint32_t& group = datagram.ends.destination.words[v2 ? 0 : 3];
  if (group != (v2 ? 0xe0000006 : 6)) return;
  --group;
  datagram.rebuild(datagram.packet().body());
}

}  // namespace weir::speaker::test
