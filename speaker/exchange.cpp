// Database Description packets, as master and as slave (RFC 2328 §10.6 and §10.8).
#include <fmt/core.h>

#include "speaker/router.hpp"

namespace weir::speaker {
namespace {

using tlv::Description;

constexpr std::uint8_t kFirstFlags = Description::kInit | Description::kMore | Description::kMaster;
/// The exchange has one packet in flight, so waiting out the retransmit interval would stop it for each loss.
constexpr std::chrono::milliseconds kFirstResend{100};

/// Why a packet that is no duplicate is not the next of the exchange. Empty if it is.
std::string_view mismatch(const Neighbor& neighbor, const Description& description) {
  const Exchange& exchange = neighbor.exchange;
  if ((description.flags & Description::kInit) != 0) return "it started the exchange again";
  if (neighbor.state != NeighborState::exchange) return "it sent a Database Description after the exchange";
  if (((description.flags & Description::kMaster) != 0) == exchange.master) return "its master bit is wrong";
  if (description.options != exchange.received->options) return "its options changed";
  if (description.sequence != neighbor.description_sequence + (exchange.master ? 0 : 1)) {
    return "its Database Description is out of sequence";
  }
  return {};
}

/// A copy of an earlier packet, which the network delayed. The RFC would start again, and nothing calls for that.
bool overtaken(const Description& description, const Description& last) {
  constexpr std::uint32_t kFurthestBehind = 16;
  const std::uint32_t behind = last.sequence - description.sequence;
  return (description.flags & Description::kInit) == 0 && behind > 0 && behind <= kFurthestBehind;
}

}  // namespace

bool Router::mtu_acceptable(const Neighbor& neighbor, std::uint16_t mtu) {
  const std::uint16_t ours = neighbor.interface.config.mtu;
  if (mtu == ours || mtu == 0) return true;
  const std::string text = fmt::format("its MTU is {} and ours is {}", mtu, ours);
  if (mtu > ours) {
    outbox.refuse(Sender::of(neighbor), "mtu_mismatch", text, now_);
  } else {
    outbox.warn(Sender::of(neighbor), "mtu", text + ", so it may refuse our packets", now_);
  }
  return mtu < ours;
}

void Router::receive_description(Neighbor& neighbor, Description description) {
  if (!mtu_acceptable(neighbor, description.mtu)) return;
  // These bits tell what follows one packet, and may differ in the next.
  description.options &= neighbor.interface.version() == Version::v2
                             ? ~std::uint32_t{tlv::v2_option::kLls}
                             : ~(tlv::v3_option::kLls | tlv::v3_option::kAuthTrailer);
  if (neighbor.state == NeighborState::init) two_way_received(neighbor);
  if (neighbor.state < NeighborState::ex_start) return;
  if (neighbor.state == NeighborState::ex_start) {
    if (negotiate(neighbor, description)) accept_description(neighbor, description);
    return;
  }
  const Description& last = *neighbor.exchange.received;
  if (description.flags == last.flags && description.options == last.options && description.sequence == last.sequence) {
    if (!neighbor.exchange.master) send_description(neighbor);
    return;
  }
  if (overtaken(description, last)) return;
  if (const std::string_view cause = mismatch(neighbor, description); !cause.empty()) {
    return start_exchange(neighbor, cause);
  }
  accept_description(neighbor, description);
}

bool Router::negotiate(Neighbor& neighbor, const Description& description) {
  Exchange& exchange = neighbor.exchange;
  const bool first = description.flags == kFirstFlags && description.headers.empty();
  const bool reply = (description.flags & (Description::kInit | Description::kMaster)) == 0 &&
                     description.sequence == neighbor.description_sequence;
  exchange.master = neighbor.router < neighbor.interface.router;
  if (exchange.master ? !reply : !first) {
    // It has only now come to ExStart, and so has ignored what we sent.
    if (first) exchange.resend_at = now_;
    return false;
  }
  exchange.received = {.options = description.options};
  exchange.resend_at = kNever;
  set_state(neighbor, NeighborState::exchange, exchange.master ? "we are the master" : "we are the slave");
  list_database(neighbor);
  return true;
}

/// Flushes are left out, and not flooded either. The store keeps them long after other routers have let go, and by
/// then one could displace the LSA of a router that has started its sequence again.
void Router::list_database(Neighbor& neighbor) {
  Interface& interface = neighbor.interface;
  std::vector<lsdb::Key> leftovers;
  const auto list = [&](const lsdb::Record& record) {
    const lsdb::Key key = record.key();
    if (record.lsa().flushed() || !interface.in_scope(key)) return;
    if (left_from_earlier_life(key)) return leftovers.push_back(key);
    if (neighbor.takes(key.type)) neighbor.exchange.summary.push_back(id_of(key));
  };
  std::erase_if(interface.link_lsas, [&](const auto& known) { return find(interface, known.first) == nullptr; });
  for (const auto& [lsa, link] : interface.link_lsas) {
    if (const lsdb::Record* record = find(interface, lsa)) list(*record);
  }
  store().for_each([&](const lsdb::Record& record) {
    if (record.scope() != tlv::Scope::link) list(record);
  });
  // A store that is older than this speaker may hold some.
  for (const lsdb::Key& key : leftovers) flush(key, interface);
}

void Router::accept_description(Neighbor& neighbor, const Description& description) {
  Exchange& exchange = neighbor.exchange;
  exchange.received = description;
  exchange.received->headers = {};
  for (const tlv::BareHeader header : Sequence<tlv::BareHeader>(description.headers)) {
    request_if_newer(neighbor, header.lsa());
  }
  const bool heard_all = (description.flags & Description::kMore) == 0;
  neighbor.description_sequence = description.sequence + (exchange.master ? 1 : 0);
  if (!exchange.master || !exchange.sent_all || !heard_all) {
    compose_description(neighbor);
    send_description(neighbor);
    // The master is done only when this packet has been answered.
    if (exchange.master || !exchange.sent_all || !heard_all) return;
  }
  exchange.resend_at = kNever;
  set_state(neighbor, neighbor.requests.empty() ? NeighborState::full : NeighborState::loading, "the exchange is done");
}

void Router::compose_description(Neighbor& neighbor) {
  const Interface& interface = neighbor.interface;
  Exchange& exchange = neighbor.exchange;
  const std::size_t room = interface.room() - Description::fixed_size(interface.version());
  Buffer headers;
  for (; !exchange.summary.empty() && headers.size() + tlv::Lsa::kHeaderSize <= room; exchange.summary.pop_front()) {
    // One that has been flushed since the list was made has been flooded too.
    const lsdb::Record* record = find(interface, exchange.summary.front());
    if (record == nullptr || record->lsa().flushed() || !fits_a_datagram(neighbor, *record)) continue;
    append_aged(headers, record->lsa(), tlv::Lsa::kHeaderSize, record->age(now_));
  }
  const bool first = neighbor.state == NeighborState::ex_start;
  exchange.sent_all = !first && exchange.summary.empty();
  const int flags = (exchange.sent_all ? 0 : Description::kMore) | (exchange.master ? Description::kMaster : 0);
  const std::uint32_t opaque = interface.version() == Version::v2 ? tlv::v2_option::kOpaque : 0;
  exchange.sent = Description{.mtu = interface.config.mtu,
                              .options = packet_options(interface) | opaque,
                              .flags = first ? kFirstFlags : static_cast<std::uint8_t>(flags),
                              .sequence = neighbor.description_sequence,
                              .headers = headers}
                      .body(interface.version());
  exchange.resends = 0;
}

void Router::send_description(Neighbor& neighbor) {
  Exchange& exchange = neighbor.exchange;
  if (neighbor.state == NeighborState::ex_start) compose_description(neighbor);
  outbox.send_to(neighbor, tlv::PacketType::database_description, exchange.sent, now_);
  const Timestamp interval = neighbor.interface.config.retransmit;
  if (neighbor.state == NeighborState::ex_start) {
    exchange.resend_at = now_ + interval;
  } else if (exchange.master) {
    exchange.resend_at = now_ + backed_off(kFirstResend, exchange.resends++, interval);
  }
}

}  // namespace weir::speaker
