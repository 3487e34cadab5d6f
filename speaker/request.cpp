// Link State Requests: what to ask for, asking, and answering (RFC 2328 §10.6, §10.7 and §10.9).
#include <fmt/core.h>

#include "speaker/router.hpp"

namespace weir::speaker {
namespace {

/// Loss alone seldom takes so many.
constexpr std::uint8_t kTriesBeforeWarning = 6;
constexpr std::size_t kMostFramesInAnAnswer = PendingList::kWindow / 4;

bool newer(tlv::Lsa header, const lsdb::Record* ours, Timestamp now) {
  // A flush that we hold counts as gone: the originator may have started its sequence again.
  if (ours == nullptr || ours->lsa().flushed()) return !header.flushed();
  const auto order = Recency::of(header) <=> Recency::of(ours->lsa());
  return std::is_eq(order) ? ours->age(now) - header.age() > tlv::kMaxAgeDiff : std::is_gt(order);
}

}  // namespace

void Router::request_if_newer(Neighbor& neighbor, tlv::Lsa header) {
  const Interface& interface = neighbor.interface;
  const LsaId lsa = LsaId::of(interface.version(), header);
  if (!area_holds(interface.config.area_type, interface.version(), lsa.type)) {
    // The RFC starts the exchange again, which would only come to the same LSA.
    return outbox.warn(Sender::of(neighbor), "foreign_lsa",
                       fmt::format("it describes {}, which this area cannot hold", describe(interface.version(), lsa)),
                       now_);
  }
  if (!newer(header, find(interface, lsa), now_)) return;
  neighbor.requests.add(lsa, Recency::of(header)).length = header.length();
}

/// The RFC suggests one request at a time. A window of them keeps the workers busy, and goes on past a bad LSA.
void Router::send_requests(Neighbor& neighbor) {
  PendingList& list = neighbor.requests;
  if (list.empty()) return;
  const Interface& interface = neighbor.interface;
  const std::size_t room = interface.room();
  list.start_round(now_);
  while (true) {
    Buffer body;
    std::size_t answer_size = 0;
    while (body.size() + tlv::Request::kSize <= room && answer_size < kMostFramesInAnAnswer * room) {
      const std::optional<LsaId> lsa = list.next();
      if (!lsa) break;
      const PendingList::Entry& entry = *list.find(*lsa);
      if (entry.tries >= kTriesBeforeWarning) {
        outbox.warn(Sender::of(neighbor), "unanswered_request",
                    fmt::format("{} was requested {} times, and is malformed or never arrives",
                                describe(interface.version(), *lsa), entry.tries),
                    now_);
      }
      answer_size += std::max<std::size_t>(entry.length, tlv::Lsa::kHeaderSize);
      tlv::append_request(body, lsa->type, lsa->id, lsa->router);
      list.board(now_);
    }
    if (body.empty()) return;
    list.depart(interface.frames_for(answer_size));
    outbox.send_to(neighbor, tlv::PacketType::ls_request, body, now_);
  }
}

void Router::receive_request(Neighbor& neighbor, Bytes body) {
  const Interface& interface = neighbor.interface;
  neighbor.last_request = now_;
  UpdateBody update;
  const auto send = [&] {
    if (!update.empty()) outbox.send_to(neighbor, tlv::PacketType::ls_update, update.bytes(), now_);
    update = {};
  };
  for (const tlv::Request request : Sequence<tlv::Request>(body)) {
    const LsaId lsa{request.type(), request.id(), request.router()};
    const lsdb::Record* record = find(interface, lsa);
    if (record == nullptr || !interface.in_scope(record->key())) {  // BadLSReq
      return start_exchange(neighbor,
                            fmt::format("it requested {}, which we do not hold", describe(interface.version(), lsa)));
    }
    if (!fits_a_datagram(neighbor, *record)) continue;
    if (!update.has_room(*record, interface.room())) send();
    update.add(*record, now_);
  }
  send();
}

void Router::check_loading_done(Neighbor& neighbor) {
  if (neighbor.state == NeighborState::loading && neighbor.requests.empty()) {
    set_state(neighbor, NeighborState::full, "every requested LSA has arrived");
  }
}

}  // namespace weir::speaker
