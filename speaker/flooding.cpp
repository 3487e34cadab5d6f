// Link State Updates: the flooding procedure once the store has judged each LSA (RFC 2328 §13, §13.3 and §13.6).
#include <fmt/core.h>

#include "speaker/router.hpp"
#include "tlv/grace.hpp"

namespace weir::speaker {
namespace {

constexpr unsigned kInfTransDelay = 1;
/// An LSA may have been on its way before a newer one was described, so one wrong answer is not yet a BadLSReq.
constexpr std::uint8_t kTriesBeforeBadRequest = 3;

/// Takes the LSA off the retransmission list, unless a later instance has been put there since.
void forget_up_to(Neighbor& neighbor, const LsaId& lsa, Recency instance) {
  const PendingList::Entry* entry = neighbor.retransmissions.find(lsa);
  if (entry != nullptr && entry->instance <= instance) neighbor.retransmissions.remove(lsa);
}

}  // namespace

void append_aged(Buffer& out, tlv::Lsa lsa, std::size_t length, unsigned age) {
  append(out, lsa.bytes.first(length));
  write16(out, out.size() - length, age >= tlv::kMaxAge ? tlv::kMaxAge : age | (lsa.do_not_age() ? tlv::kDoNotAge : 0));
}

Recency UpdateBody::add(const lsdb::Record& record, Timestamp now) {
  const std::size_t start = bytes_.size();
  append_aged(bytes_, record.lsa(), record.lsa().length(), record.age(now) + kInfTransDelay);
  write16(bytes_, 2, ++count_);
  return Recency::of({slice(bytes_, start)});
}

void Router::installed(const Admission& admission, std::span<const Installed> lsas) {
  if (has_left()) return;
  wake();
  Interface& interface = interfaces.at(admission.interface);
  // If the adjacency has ended since, the LSAs are in the store all the same, and the others must get them.
  const auto found = std::ranges::find(interface.neighbors, admission.adjacency, &Neighbor::adjacency);
  Neighbor* sender = found != interface.neighbors.end() && found->floods() ? &*found : nullptr;
  for (const Installed& lsa : lsas) {
    // With no acknowledgement it comes again, and may then find room.
    if (lsa.outcome == lsdb::Outcome::refused) continue;
    if (lsa.key.scope() == tlv::Scope::link) {
      interface.link_lsas[id_of(lsa.key)] = lsa.key.link;
      if (tlv::GraceLsa::is(interface.version(), {lsa.header})) follow_grace_lsa(interface, lsa.key);
    }
    if (lsa.outcome == lsdb::Outcome::installed) {
      receive_newer(interface, sender, lsa);
    } else if (sender != nullptr && sender->floods()) {
      receive_not_newer(*sender, lsa);
    }
  }
}

/// Step 5.
void Router::receive_newer(Interface& interface, Neighbor* sender, const Installed& lsa) {
  flood(lsa.key, Recency::of({lsa.header}), &interface, sender);                  // (b) and (c)
  if (sender != nullptr) acknowledge(*sender, lsa);                               // (e)
  if (interface.domain.is_ours(lsa.key.router)) receive_own(lsa.key, interface);  // (f)
}

void Router::receive_not_newer(Neighbor& sender, const Installed& lsa) {
  const LsaId id = id_of(lsa.key);
  const Recency instance = Recency::of({lsa.header});
  // Step 6. The store may have got it from elsewhere since we asked, which is no error.
  if (const PendingList::Entry* request = sender.requests.find(id)) {
    if (instance >= request->instance) {
      sender.requests.answer(id, now_);
      check_loading_done(sender);
    } else if (request->tries >= kTriesBeforeBadRequest) {
      return start_exchange(
          sender, fmt::format("it sent an older {} than it described", describe(sender.interface.version(), id)));
    }
  }
  if (lsa.outcome == lsdb::Outcome::duplicate) {  // Step 7
    forget_up_to(sender, id, instance);
    return acknowledge(sender, lsa);
  }
  // Step 8. Going through the retransmission list paces our copy, and sends it once however often the old one comes.
  const lsdb::Record* ours = find(lsa.key);
  if (ours == nullptr || sender.retransmissions.find(id) != nullptr) return;
  const Recency newest = Recency::of(ours->lsa());
  if (!newest.flushed || !newest.last_sequence()) sender.retransmissions.add(id, newest).direct = true;
}

void Router::flood(const lsdb::Key& key, Recency instance, const Interface* link, const Neighbor* sender) {
  const auto domain = domains_.find(key.domain());
  if (domain == domains_.end()) return;
  for (Interface* interface : domain->second.interfaces) {
    if (interface->in_scope(key) && (key.scope() != tlv::Scope::link || interface == link)) {
      flood_on(*interface, id_of(key), instance, sender);
    }
  }
}

/// §13.3.
void Router::flood_on(Interface& interface, const LsaId& lsa, Recency instance, const Neighbor* sender) {
  // Steps 3 and 5: on a broadcast network, one multicast reaches both designated routers.
  bool on_the_wire = interface.broadcast && sender != nullptr && &sender->interface == &interface;
  for (Neighbor& neighbor : interface.neighbors) {
    if (!neighbor.floods()) continue;                                       // (1a)
    bool has_it = &neighbor == sender;                                      // (1c)
    if (const PendingList::Entry* request = neighbor.requests.find(lsa)) {  // (1b)
      has_it = has_it || request->instance >= instance;
      if (instance >= request->instance) {
        &neighbor == sender ? neighbor.requests.answer(lsa, now_) : neighbor.requests.remove(lsa);
        check_loading_done(neighbor);
      }
    }
    if (has_it || !neighbor.takes(lsa.type)) {
      forget_up_to(neighbor, lsa, instance);
    } else if (on_the_wire) {
      neighbor.retransmissions.hold(lsa, instance, now_);
    } else {  // (1d). Our own few do not wait behind a storm.
      const bool urgent = originates_router_lsa_ && interface.domain.is_ours(lsa.router);
      neighbor.retransmissions.add(lsa, instance, urgent ? PendingList::Turn::first : PendingList::Turn::last);
      on_the_wire = interface.broadcast && !neighbor.unicast_hellos;
    }
  }
}

/// One that came in on a link with less authentication may be too long for this one.
bool Router::fits_a_datagram(const Neighbor& neighbor, const lsdb::Record& record) {
  const Interface& interface = neighbor.interface;
  if (std::size_t{4} + record.lsa().length() <= interface.room_in_fragments()) return true;
  outbox.warn(Sender::of(neighbor), "oversized_lsa",
              fmt::format("{} cannot be sent, since its {} bytes do not fit in an IP datagram",
                          describe(interface.version(), id_of(record.key())), record.lsa().length()),
              now_);
  return false;
}

void Router::send_updates(Neighbor& neighbor) {
  PendingList& list = neighbor.retransmissions;
  if (list.empty()) return;
  const Interface& interface = neighbor.interface;
  const std::size_t room = interface.room();
  list.start_round(now_);
  while (true) {
    UpdateBody update;
    bool direct = false;
    while (const std::optional<LsaId> lsa = list.next()) {
      const lsdb::Record* record = find(interface, *lsa);
      if (record == nullptr || !fits_a_datagram(neighbor, *record)) {
        list.remove(*lsa);
        continue;
      }
      PendingList::Entry& entry = *list.find(*lsa);
      const bool unicast = !interface.broadcast || neighbor.unicast_hellos || entry.direct;
      if (!update.has_room(*record, room) || (!update.empty() && unicast != direct)) break;
      direct = unicast;
      entry.instance = update.add(*record, now_);
      if (entry.tries > 0) ++outbox.counters.lsas_retransmitted;
      list.board(now_);
    }
    if (update.empty()) return;
    list.depart(interface.frames_for(update.bytes().size()));
    if (direct) {
      outbox.send_to(neighbor, tlv::PacketType::ls_update, update.bytes(), now_);
    } else {
      outbox.multicast(interface, interface.all_designated_routers(), tlv::PacketType::ls_update, update.bytes(), now_);
    }
  }
}

}  // namespace weir::speaker
