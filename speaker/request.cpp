#include "speaker/request.hpp"

#include <fmt/core.h>

#include "speaker/restart_order.hpp"
#include "speaker/update_body.hpp"

namespace weir::speaker {
namespace {

/// Packet loss alone seldom makes a request fail this often.
constexpr std::uint8_t kTriesBeforeWarning = 6;
constexpr std::size_t kMaxFramesPerAnswer = PendingList::kWindow / 4;

bool newer_than_stored(tlv::Lsa header, const lsdb::Record* stored, Timestamp now) {
  // A flushed LSA in the store counts as absent, because its originator may have started its sequence numbers again.
  if (stored == nullptr || stored->lsa().flushed()) return !header.flushed();
  const auto order = Recency::of(header) <=> Recency::of(stored->lsa());
  return std::is_eq(order) ? stored->age(now) - header.age() > tlv::kMaxAgeDiff : std::is_gt(order);
}

}  // namespace

void LinkStateRequests::request_if_newer(Neighbor& neighbor, tlv::Lsa header) {
  const Interface& interface = neighbor.interface;
  const LsaId lsa = LsaId::of(interface.version(), header);
  if (!area_holds(interface.config.area_type, interface.version(), lsa.type)) {
    // The RFC would start the exchange again, but each new exchange would fail at the same LSA.
    return outbox_.warn(
        Sender::of(neighbor), "foreign_lsa",
        fmt::format("it describes {}, which this area cannot hold", describe(interface.version(), lsa)));
  }
  if (!newer_than_stored(header, database_.find(interface, lsa), clock_.now())) return;
  neighbor.requests.add(lsa, Recency::of(header)).length = header.length();
}

void LinkStateRequests::send(Neighbor& neighbor) {
  PendingList& list = neighbor.requests;
  if (list.empty()) return;
  const Timestamp now = clock_.now();
  const Interface& interface = neighbor.interface;
  const std::size_t max_size = interface.max_body_size();
  list.start_round(now);
  while (true) {
    Buffer body;
    std::size_t answer_size = 0;
    while (body.size() + tlv::Request::kSize <= max_size && answer_size < kMaxFramesPerAnswer * max_size) {
      const std::optional<LsaId> lsa = list.next();
      if (!lsa) break;
      const PendingList::Entry& entry = *list.find(*lsa);
      if (entry.tries >= kTriesBeforeWarning) {
        outbox_.warn(Sender::of(neighbor), "unanswered_request",
                     fmt::format("{} was requested {} times, and is malformed or never arrives",
                                 describe(interface.version(), *lsa), entry.tries));
      }
      answer_size += std::max<std::size_t>(entry.length, tlv::Lsa::kHeaderSize);
      tlv::append_request(body, lsa->type, lsa->id, lsa->router);
      list.add_next_to_packet(now);
    }
    if (body.empty()) return;
    list.finish_packet(interface.frames_for(answer_size));
    outbox_.send_to(neighbor, tlv::PacketType::ls_request, body);
  }
}

void LinkStateRequests::receive(Neighbor& neighbor, Bytes body) {
  const Timestamp now = clock_.now();
  const Interface& interface = neighbor.interface;
  neighbor.last_request = now;
  UpdateBody update;
  const auto send_update = [&] {
    if (!update.empty()) outbox_.send_to(neighbor, tlv::PacketType::ls_update, update.bytes());
    update = {};
  };
  for (const tlv::Request request : Sequence<tlv::Request>(body)) {
    const LsaId lsa{request.type(), request.id(), request.router()};
    const lsdb::Record* record = database_.find(interface, lsa);
    if (record == nullptr || !interface.in_scope(record->key())) {  // BadLSReq
      return adjacencies_.start_exchange(
          neighbor, fmt::format("it requested {}, which we do not hold", describe(interface.version(), lsa)));
    }
    if (is_left_to_other_helpers(neighbor, *record, database_, now)) continue;
    if (!fits_a_datagram(neighbor, *record, outbox_)) continue;
    if (!update.has_room(*record, interface.max_body_size())) send_update();
    update.add(*record, now);
  }
  send_update();
}

}  // namespace weir::speaker
