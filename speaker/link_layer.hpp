// The speaker's side of an Ethernet: framing, fragments, ARP and neighbour discovery.
#pragma once

#include <functional>

#include "speaker/config.hpp"
#include "tlv/packet.hpp"

namespace weir::speaker {

/// Gives `sink` the packet's frame, or its fragments if it exceeds the interface's MTU, with the segment's VLAN tags.
/// `neighbor` is ignored for a multicast destination. A frame is valid only during the call.
void frame_for(const InterfaceConfig& interface, const MacAddress& neighbor, const Address& destination, Bytes packet,
               std::uint32_t datagram_id, const std::function<void(Bytes frame)>& sink);

/// Returns the reply, if the frame is an ARP request or a neighbour solicitation for the interface's address. The frame
/// may still have its VLAN tags. The reply has the segment's tags.
std::optional<Buffer> answer_address_query(const InterfaceConfig& interface, Bytes frame);

/// Builds an ARP request or a neighbour solicitation for the target.
Buffer address_query(const InterfaceConfig& interface, const Address& target);

struct AddressAnswer {
  Address address;
  MacAddress mac{};
};
/// Returns nothing unless the frame is an ARP reply or a neighbour advertisement addressed to the interface.
std::optional<AddressAnswer> read_address_answer(const InterfaceConfig& interface, Bytes frame);

/// The multicast MAC addresses that the interface must hear: AllSPFRouters and, for neighbour discovery, the
/// solicited-node group of its address.
std::vector<MacAddress> groups_of(const InterfaceConfig& interface);

}  // namespace weir::speaker
