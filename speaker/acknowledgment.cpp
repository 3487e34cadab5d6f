// Link State Acknowledgments (RFC 2328 §13.5 and §13.7).
#include "speaker/router.hpp"

namespace weir::speaker {

/// Table 19, but an implied acknowledgment is answered too: our own copy may still be waiting for the window.
void Router::acknowledge(Neighbor& sender, const Installed& lsa) {
  const bool to_both = sender.interface.broadcast && !sender.unicast_hellos && lsa.outcome == lsdb::Outcome::installed;
  append(to_both ? sender.interface.acknowledgments : sender.acknowledgments, lsa.header);
}

/// They are delayed only until the next advance(), which is enough to fill packets during a storm.
void Router::send_acknowledgments(Interface& interface) {
  const auto in_packets = [&](Buffer& headers, const auto& send) {
    if (headers.empty()) return;
    const std::size_t most = interface.room() / tlv::Lsa::kHeaderSize * tlv::Lsa::kHeaderSize;
    for (std::size_t at = 0; at < headers.size(); at += most) send(slice(headers, at, most));
    headers.clear();
  };
  in_packets(interface.acknowledgments, [&](Bytes body) {
    outbox.multicast(interface, interface.all_designated_routers(), tlv::PacketType::ls_ack, body, now_);
  });
  for (Neighbor& neighbor : interface.neighbors) {
    in_packets(neighbor.acknowledgments,
               [&](Bytes body) { outbox.send_to(neighbor, tlv::PacketType::ls_ack, body, now_); });
  }
}

void Router::receive_acknowledgment(Neighbor& neighbor, Bytes body) {
  for (const tlv::BareHeader header : Sequence<tlv::BareHeader>(body)) {
    const LsaId lsa = LsaId::of(neighbor.interface.version(), header.lsa());
    const PendingList::Entry* entry = neighbor.retransmissions.find(lsa);
    if (entry != nullptr && entry->instance == Recency::of(header.lsa())) neighbor.retransmissions.answer(lsa, now_);
  }
}

}  // namespace weir::speaker
