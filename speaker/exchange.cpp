#include "speaker/exchange.hpp"

#include <fmt/core.h>

#include "speaker/update_body.hpp"

namespace weir::speaker {
namespace {

using tlv::Description;

constexpr std::uint8_t kFirstFlags = Description::kInit | Description::kMore | Description::kMaster;
/// The exchange has only one packet in flight, so each loss would stall it for a whole retransmit interval. The master
/// therefore retransmits this soon at first, and then backs off.
constexpr std::chrono::milliseconds kFirstResend{100};

/// Says why a packet that is not a duplicate raises SeqNumberMismatch. Returns an empty string for the next packet in
/// sequence.
std::string_view sequence_mismatch(const Neighbor& neighbor, const Description& description) {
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

/// True for a copy of an earlier packet that the network delayed. The RFC would start the exchange again, but such a
/// copy is harmless and can be ignored.
bool is_late_copy(const Description& description, const Description& last) {
  constexpr std::uint32_t kMaxPacketsBehind = 16;
  const std::uint32_t behind = last.sequence - description.sequence;
  return (description.flags & Description::kInit) == 0 && behind > 0 && behind <= kMaxPacketsBehind;
}

}  // namespace

bool DatabaseExchange::mtu_acceptable(const Neighbor& neighbor, std::uint16_t mtu) {
  const std::uint16_t our_mtu = neighbor.interface.config.mtu;
  if (mtu == our_mtu || mtu == 0) return true;
  const std::string text = fmt::format("its MTU is {} and ours is {}", mtu, our_mtu);
  if (mtu > our_mtu) {
    outbox_.refuse(Sender::of(neighbor), "mtu_mismatch", text);
  } else {
    outbox_.warn(Sender::of(neighbor), "mtu", text + ", so it may refuse our packets");
  }
  return mtu < our_mtu;
}

void DatabaseExchange::receive(Neighbor& neighbor, Description description) {
  if (!mtu_acceptable(neighbor, description.mtu)) return;
  // The L and AT bits say what follows this one packet, so a change in them is no change of options.
  description.options &= neighbor.interface.version() == Version::v2
                             ? ~std::uint32_t{tlv::v2_option::kLls}
                             : ~(tlv::v3_option::kLls | tlv::v3_option::kAuthTrailer);
  if (neighbor.state == NeighborState::init) adjacencies_.two_way_received(neighbor);
  if (neighbor.state < NeighborState::ex_start) return;
  if (neighbor.state == NeighborState::ex_start) {
    if (negotiate(neighbor, description)) accept(neighbor, description);
    return;
  }
  const Description& last = *neighbor.exchange.received;
  if (description.flags == last.flags && description.options == last.options && description.sequence == last.sequence) {
    if (!neighbor.exchange.master) send(neighbor);
    return;
  }
  if (is_late_copy(description, last)) return;
  if (const std::string_view cause = sequence_mismatch(neighbor, description); !cause.empty()) {
    return adjacencies_.start_exchange(neighbor, cause);
  }
  accept(neighbor, description);
}

/// Returns true, and enters state Exchange, if the packet settles who is the master.
bool DatabaseExchange::negotiate(Neighbor& neighbor, const Description& description) {
  Exchange& exchange = neighbor.exchange;
  const bool first = description.flags == kFirstFlags && description.headers.empty();
  const bool reply = (description.flags & (Description::kInit | Description::kMaster)) == 0 &&
                     description.sequence == neighbor.description_sequence;
  exchange.master = neighbor.router < neighbor.interface.router;
  if (exchange.master ? !reply : !first) {
    // The neighbour has only now reached ExStart, so it has ignored our first packet.
    if (first) exchange.resend_at = clock_.now();
    return false;
  }
  exchange.received = {.options = description.options};
  exchange.resend_at = kNever;
  adjacencies_.set_state(neighbor, NeighborState::exchange, exchange.master ? "we are the master" : "we are the slave");
  make_summary_list(neighbor);
  return true;
}

/// Flushed LSAs are neither described nor, as the RFC would have it, flooded. The store keeps them long after other
/// routers have dropped them, and by then a flush could displace the LSA of a router that has started its sequence
/// numbers again.
void DatabaseExchange::make_summary_list(Neighbor& neighbor) {
  Interface& interface = neighbor.interface;
  std::vector<lsdb::Key> leftovers;
  const auto list = [&](const lsdb::Record& record) {
    const lsdb::Key key = record.key();
    if (record.lsa().flushed() || !interface.in_scope(key)) return;
    if (originator_.is_leftover(key, interface)) return leftovers.push_back(key);
    if (neighbor.accepts_lsa_type(key.type)) neighbor.exchange.summary.push_back(id_of(key));
  };
  std::erase_if(interface.link_lsas,
                [&](const auto& known) { return database_.find(interface, known.first) == nullptr; });
  for (const auto& [lsa, link] : interface.link_lsas) {
    if (const lsdb::Record* record = database_.find(interface, lsa)) list(*record);
  }
  database_.for_each([&](const lsdb::Record& record) {
    if (record.scope() != tlv::Scope::link) list(record);
  });
  // A store that is older than this speaker may hold LSAs that an earlier run originated.
  for (const lsdb::Key& key : leftovers) originator_.flush(key, interface);
}

void DatabaseExchange::accept(Neighbor& neighbor, const Description& description) {
  Exchange& exchange = neighbor.exchange;
  exchange.received = description;
  exchange.received->headers = {};
  const Sequence<tlv::BareHeader> headers(description.headers);
  for (const tlv::BareHeader header : headers) {
    database_.prefetch(neighbor.interface, LsaId::of(neighbor.interface.version(), header.lsa()));
  }
  for (const tlv::BareHeader header : headers) requests_.request_if_newer(neighbor, header.lsa());
  const bool received_all = (description.flags & Description::kMore) == 0;
  neighbor.description_sequence = description.sequence + (exchange.master ? 1 : 0);
  if (!exchange.master || !exchange.sent_all || !received_all) {
    compose(neighbor);
    send(neighbor);
    // The master is done only when this packet has been answered.
    if (exchange.master || !exchange.sent_all || !received_all) return;
  }
  exchange.resend_at = kNever;
  adjacencies_.set_state(neighbor, neighbor.requests.empty() ? NeighborState::full : NeighborState::loading,
                         "the exchange is done");
}

/// Builds the next packet in Exchange::sent.
void DatabaseExchange::compose(Neighbor& neighbor) {
  const Timestamp now = clock_.now();
  const Interface& interface = neighbor.interface;
  Exchange& exchange = neighbor.exchange;
  const std::size_t room = interface.max_body_size() - Description::fixed_size(interface.version());
  Buffer headers;
  for (; !exchange.summary.empty() && headers.size() + tlv::Lsa::kHeaderSize <= room; exchange.summary.pop_front()) {
    // If an LSA has been flushed since the list was made, flooding has told the neighbour.
    const lsdb::Record* record = database_.find(interface, exchange.summary.front());
    if (record == nullptr || record->lsa().flushed() || !fits_a_datagram(neighbor, *record, outbox_)) continue;
    append_aged(headers, record->lsa(), tlv::Lsa::kHeaderSize, record->age(now));
  }
  const bool first = neighbor.state == NeighborState::ex_start;
  exchange.sent_all = !first && exchange.summary.empty();
  const int flags = (exchange.sent_all ? 0 : Description::kMore) | (exchange.master ? Description::kMaster : 0);
  const std::uint32_t opaque = interface.version() == Version::v2 ? tlv::v2_option::kOpaque : 0;
  exchange.sent = Description{.mtu = interface.config.mtu,
                              .options = interface.packet_options() | opaque,
                              .flags = first ? kFirstFlags : static_cast<std::uint8_t>(flags),
                              .sequence = neighbor.description_sequence,
                              .headers = headers}
                      .body(interface.version());
  exchange.resends = 0;
}

void DatabaseExchange::send_if_due(Neighbor& neighbor) {
  if (neighbor.exchange.resend_at <= clock_.now()) send(neighbor);
}

void DatabaseExchange::send(Neighbor& neighbor) {
  Exchange& exchange = neighbor.exchange;
  if (neighbor.state == NeighborState::ex_start) compose(neighbor);
  outbox_.send_to(neighbor, tlv::PacketType::database_description, exchange.sent);
  const Timestamp interval = neighbor.interface.config.retransmit;
  if (neighbor.state == NeighborState::ex_start) {
    exchange.resend_at = clock_.now() + interval;
  } else if (exchange.master) {
    exchange.resend_at = clock_.now() + backed_off(kFirstResend, exchange.resends++, interval);
  }
}

}  // namespace weir::speaker
