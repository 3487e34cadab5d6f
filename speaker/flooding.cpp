#include "speaker/flooding.hpp"

#include <fmt/core.h>

#include "speaker/update_body.hpp"

namespace weir::speaker {
namespace {

/// An old instance may already have been on its way when a newer one was described, so the first wrong answers to a
/// request do not raise BadLSReq.
constexpr std::uint8_t kTriesBeforeBadRequest = 3;

/// Takes the LSA off the retransmission list, unless the list has a newer instance.
void cancel_retransmission(Neighbor& neighbor, const LsaId& lsa, Recency instance) {
  const PendingList::Entry* entry = neighbor.retransmissions.find(lsa);
  if (entry != nullptr && entry->instance <= instance) neighbor.retransmissions.remove(lsa);
}

/// Follows RFC 2328's Table 19, except that an implied acknowledgment is acknowledged too. The sender may not have had
/// our copy, which can still be waiting for room in the window.
void queue_acknowledgment(Neighbor& sender, const Installed& lsa) {
  const bool multicast =
      sender.interface.broadcast && !sender.unicast_hellos && lsa.outcome == lsdb::Outcome::installed;
  append(multicast ? sender.interface.acknowledgments : sender.acknowledgments, lsa.header);
}

}  // namespace

void Flooder::receive_newer(const Interface& interface, Neighbor* sender, const Installed& lsa) {
  flood(interface.domain, lsa.key, Recency::of({lsa.header}), &interface, sender);
  if (sender != nullptr) queue_acknowledgment(*sender, lsa);
}

void Flooder::receive_not_newer(Neighbor& sender, const Installed& lsa) {
  const LsaId id = id_of(lsa.key);
  const Recency instance = Recency::of({lsa.header});
  // Step 6. The store may have got the LSA from another neighbour since we requested it, which is no error.
  if (const PendingList::Entry* request = sender.requests.find(id)) {
    if (instance >= request->instance) {
      sender.requests.answer(id, clock_.now());
      adjacencies_.check_loading_done(sender);
    } else if (request->tries >= kTriesBeforeBadRequest) {
      return adjacencies_.start_exchange(
          sender, fmt::format("it sent an older {} than it described", describe(sender.interface.version(), id)));
    }
  }
  if (lsa.outcome == lsdb::Outcome::duplicate) {  // Step 7
    cancel_retransmission(sender, id, instance);
    return queue_acknowledgment(sender, lsa);
  }
  // Step 8. Our newer instance goes back by way of the retransmission list, which paces it and queues it only once,
  // however often the old instance arrives.
  const lsdb::Record* stored = database_.find(lsa.key);
  if (stored == nullptr || sender.retransmissions.find(id) != nullptr) return;
  const Recency newest = Recency::of(stored->lsa());
  if (!newest.flushed || !newest.last_sequence()) sender.retransmissions.add(id, newest).unicast = true;
}

void Flooder::receive_acknowledgment(Neighbor& neighbor, Bytes body) {
  const Timestamp now = clock_.now();
  for (const tlv::BareHeader header : Sequence<tlv::BareHeader>(body)) {
    const LsaId lsa = LsaId::of(neighbor.interface.version(), header.lsa());
    const PendingList::Entry* entry = neighbor.retransmissions.find(lsa);
    if (entry != nullptr && entry->instance == Recency::of(header.lsa())) neighbor.retransmissions.answer(lsa, now);
  }
}

void Flooder::flood(const OspfDomain& domain, const lsdb::Key& key, Recency instance, const Interface* link,
                    const Neighbor* sender) {
  for (Interface* interface : domain.interfaces) {
    if (interface->in_scope(key) && (key.scope() != tlv::Scope::link || interface == link)) {
      flood_on(*interface, id_of(key), instance, sender);
    }
  }
}

/// The step numbers are those of §13.3.
void Flooder::flood_on(Interface& interface, const LsaId& lsa, Recency instance, const Neighbor* sender) {
  // Steps 3 and 5: on a broadcast network, one multicast reaches both designated routers. Once the LSA has arrived from
  // that network or is queued for it, the remaining neighbours get a copy only if they fail to acknowledge.
  bool multicast_covers = interface.broadcast && sender != nullptr && &sender->interface == &interface;
  for (Neighbor& neighbor : interface.neighbors) {
    if (!neighbor.floods()) continue;                                       // (1a)
    bool has_lsa = &neighbor == sender;                                     // (1c)
    if (const PendingList::Entry* request = neighbor.requests.find(lsa)) {  // (1b)
      has_lsa = has_lsa || request->instance >= instance;
      if (instance >= request->instance) {
        &neighbor == sender ? neighbor.requests.answer(lsa, clock_.now()) : neighbor.requests.remove(lsa);
        adjacencies_.check_loading_done(neighbor);
      }
    }
    if (has_lsa || !neighbor.accepts_lsa_type(lsa.type)) {
      cancel_retransmission(neighbor, lsa, instance);
    } else if (multicast_covers) {
      neighbor.retransmissions.defer(lsa, instance, clock_.now());
    } else {  // (1d). A listener's few self-originated LSAs go to the front, so that they do not wait behind a storm.
      const bool urgent = interface.listener && interface.domain.is_ours(lsa.router);
      neighbor.retransmissions.add(lsa, instance, urgent ? PendingList::Position::front : PendingList::Position::back);
      multicast_covers = interface.broadcast && !neighbor.unicast_hellos;
    }
  }
}

bool Flooder::awaits_acknowledgment(const OspfDomain& domain, const lsdb::Key& key) {
  for (Interface* interface : domain.interfaces) {
    for (Neighbor& neighbor : interface->neighbors) {
      if (interface->in_scope(key) && neighbor.retransmissions.find(id_of(key)) != nullptr) return true;
    }
  }
  return false;
}

void Flooder::retransmit_first(Neighbor& neighbor, const LsaId& lsa) {
  const PendingList::Entry* entry = neighbor.retransmissions.find(lsa);
  if (entry != nullptr) neighbor.retransmissions.add(lsa, entry->instance, PendingList::Position::front).unicast = true;
}

void Flooder::send_updates(Neighbor& neighbor) {
  PendingList& list = neighbor.retransmissions;
  if (list.empty()) return;
  const Timestamp now = clock_.now();
  const Interface& interface = neighbor.interface;
  const std::size_t max_size = interface.max_body_size();
  list.start_round(now);
  while (true) {
    UpdateBody update;
    bool update_is_unicast = false;
    while (const std::optional<LsaId> lsa = list.next()) {
      const lsdb::Record* record = database_.find(interface, *lsa);
      if (record == nullptr || !fits_a_datagram(neighbor, *record, outbox_)) {
        list.remove(*lsa);
        continue;
      }
      PendingList::Entry& entry = *list.find(*lsa);
      const bool unicast = !interface.broadcast || neighbor.unicast_hellos || entry.unicast;
      if (!update.has_room(*record, max_size) || (!update.empty() && unicast != update_is_unicast)) break;
      update_is_unicast = unicast;
      entry.instance = update.add(*record, now);
      if (entry.tries > 0) ++outbox_.counters.lsas_retransmitted;
      list.add_next_to_packet(now);
    }
    if (update.empty()) return;
    list.finish_packet(interface.frames_for(update.bytes().size()));
    if (update_is_unicast) {
      outbox_.send_to(neighbor, tlv::PacketType::ls_update, update.bytes());
    } else {
      outbox_.multicast(interface, interface.all_designated_routers(), tlv::PacketType::ls_update, update.bytes());
    }
  }
}

void Flooder::send_acknowledgments(Interface& interface) {
  const auto in_packets = [&](Buffer& headers, const auto& send) {
    if (headers.empty()) return;
    const std::size_t max_size = interface.max_body_size() / tlv::Lsa::kHeaderSize * tlv::Lsa::kHeaderSize;
    for (std::size_t at = 0; at < headers.size(); at += max_size) send(slice(headers, at, max_size));
    headers.clear();
  };
  in_packets(interface.acknowledgments, [&](Bytes body) {
    outbox_.multicast(interface, interface.all_designated_routers(), tlv::PacketType::ls_ack, body);
  });
  for (Neighbor& neighbor : interface.neighbors) {
    in_packets(neighbor.acknowledgments, [&](Bytes body) { outbox_.send_to(neighbor, tlv::PacketType::ls_ack, body); });
  }
}

}  // namespace weir::speaker
