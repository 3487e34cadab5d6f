#include "tests/speaker/simulation.hpp"

#include <stdexcept>
#include <utility>

#include "tlv/build_v2.hpp"
#include "tlv/build_v3.hpp"
#include "tlv/validate.hpp"

namespace weir::speaker::test {

InterfaceConfig interface_of(std::uint32_t router, std::uint32_t lan, Protocol protocol) {
  const bool v2 = protocol == Protocol::ospfv2;
  return {.name = "eth" + std::to_string(lan),
          .segment = {.port = lan},
          .mac = {2, 0, 0, 0, static_cast<std::uint8_t>(lan), static_cast<std::uint8_t>(router)},
          .domain = {.protocol = protocol},
          .v3_instance_id = static_cast<std::uint8_t>(v2 ? 0 : 32 * (raw(protocol) - raw(Protocol::ospfv3))),
          .address = v2 ? Address::ipv4(10 << 24 | lan << 8 | router)
                        : Address{Family::ipv6, {0xfe800000, 0, 0, lan << 16 | router}},
          .prefix_length = v2 ? 24U : 64U,
          .hello = 1s,
          .dead = 4s,
          .retransmit = 2s};
}

Buffer sample_lsa(Protocol protocol, std::uint16_t v2_type, std::uint32_t router, std::uint32_t id,
                  std::uint32_t sequence, std::size_t padding) {
  const tlv::LsaHeader header{RouterId{router}, id, sequence};
  const bool v2 = protocol == Protocol::ospfv2;
  if (v2_type >= tlv::v2_type::kLinkOpaque) {
    const Buffer body(padding, 7);
    constexpr std::uint8_t kPrivate = 200;
    if (v2) return tlv::v2::opaque_lsa(v2_type, kPrivate, header, body);
    return tlv::build_lsa(Version::v3, (v2_type == tlv::v2_type::kLinkOpaque ? 0x8000 : 0xa000) | kPrivate, header,
                          body);
  }
  const bool summary = v2_type == tlv::v2_type::kSummary;
  if (v2)
    return tlv::build_lsa(Version::v2, v2_type, header, summary ? tlv::words({~0U, 1}) : tlv::words({~0U, 1, 0, 0}));
  const std::uint16_t type = (v2_type == tlv::v2_type::kExternal ? 0x4000 : 0x2000) | v2_type;
  return tlv::build_lsa(Version::v3, type, header, tlv::words({1, 32 << 24, id}));
}

std::map<lsdb::Key, Buffer> Node::database(bool with_link_scope) const {
  std::map<lsdb::Key, Buffer> all;
  lsdb::Access(*session).for_each([&](const lsdb::Record& record) {
    if (record.lsa().flushed() || (record.scope() == tlv::Scope::link && !with_link_scope)) return;
    append(all[record.key()], slice(record.lsa().bytes, 2));
  });
  return all;
}

Buffer Node::lsa(std::uint16_t type, std::uint32_t router) const {
  Buffer found;
  lsdb::Access(*session).for_each([&](const lsdb::Record& record) {
    if (record.key().type != type || raw(record.key().router) != router || record.lsa().flushed()) return;
    found.assign(record.lsa().bytes.begin(), record.lsa().bytes.end());
  });
  return found;
}

std::vector<std::uint32_t> Node::linked_to(std::optional<std::uint32_t> router) const {
  const bool v2 = config.interfaces.front().domain.protocol == Protocol::ospfv2;
  const Buffer bytes = lsa(v2 ? tlv::v2_type::kRouter : tlv::v3_type::kRouter, router.value_or(raw(config.router)));
  std::vector<std::uint32_t> far_ends;
  for (std::size_t at = 24; at < bytes.size(); at += v2 ? 12 : 16) far_ends.push_back(read32(bytes, v2 ? at : at + 12));
  return far_ends;
}

NeighborState Node::state_of(std::uint32_t router) const {
  for (const NeighborStatus& neighbor : speaker->neighbors()) {
    if (raw(neighbor.router) == router) return neighbor.state;
  }
  return NeighborState::down;
}

std::size_t Node::unacknowledged() const {
  std::size_t total = 0;
  for (const NeighborStatus& neighbor : speaker->neighbors()) total += neighbor.retransmissions;
  return total;
}

std::size_t Node::resets() const {
  return std::ranges::count_if(events, [](const NeighborEvent& event) {
    return event.before >= NeighborState::exchange && event.neighbor.state < event.before;
  });
}

bool Node::warned(std::initializer_list<std::string_view> words) const {
  return std::ranges::any_of(warnings, [&](const std::string& line) {
    return std::ranges::all_of(words, [&](std::string_view word) { return line.find(word) != std::string::npos; });
  });
}

void Datagram::rebuild(Bytes body) {
  bytes = tlv::build_packet({packet().protocol(), packet().router(), packet().area(), ends}, packet().type(), body);
}

Node& Simulation::add(std::uint32_t router, std::vector<InterfaceConfig> interfaces, bool originates_router_lsa) {
  Node& node = nodes_.emplace_back();
  node.config = {RouterId{router}, std::move(interfaces), originates_router_lsa};
  restart(node);
  return node;
}

void Simulation::restart(Node& node, bool keep_store) {
  node.speaker.reset();
  if (!keep_store) {
    node.feed.reset();
    node.session.reset();
    node.store = std::make_unique<lsdb::Store>();
    node.session = std::make_unique<lsdb::Session>(*node.store);
    node.feed = std::make_unique<lsdb::Feed>(*node.store);
  }
  node.speaker = std::make_unique<Speaker>(node.config, *node.store, now);
  node.events.clear();
  node.warnings.clear();
  node.notices.clear();
  // What was on the wire or with the workers is lost.
  agenda_.clear();
}

void Simulation::inject(Node& node, const Buffer& lsa, std::size_t interface) {
  const InterfaceConfig& config = node.config.interfaces.at(interface);
  node.speaker->inject(config.domain, config.area, lsa, now);
}

void Simulation::deliver(Node& node, const Datagram& datagram) {
  if (!node.speaker) return;
  const auto admission =
      node.speaker->receive({datagram.segment, datagram.source_mac, datagram.ends, datagram.bytes}, now);
  if (!admission) return;
  agenda_.emplace(now + install_delay, [=, this, &node] { install(node, *admission, datagram.bytes); });
}

void Simulation::install(Node& node, const Admission& admission, const Buffer& packet) {
  std::vector<Installed> results;
  {
    lsdb::Access access(*node.session);
    for (const tlv::Lsa lsa : tlv::Packet{packet}.lsas()) {
      if (tlv::validate(admission.arrival.domain.protocol, lsa) != tlv::LsaFault::none) continue;
      if (!admission.accepts(lsa)) continue;
      results.push_back({lsdb::Key::of(admission.arrival, lsa), {}, access.install(admission.arrival, lsa)});
      std::ranges::copy(lsa.bytes.first(tlv::Lsa::kHeaderSize), results.back().header.begin());
    }
  }
  if (node.speaker) node.speaker->installed(admission, results, now);
}

/// A speaker gives out a packet's fragments in order and together.
std::optional<Datagram> Simulation::reassemble(const Output::Frame& frame) {
  Datagram datagram{.segment = {.port = frame.port}};
  std::copy_n(frame.bytes.begin(), 6, datagram.destination_mac.begin());
  std::copy_n(frame.bytes.begin() + 6, 6, datagram.source_mac.begin());
  Bytes rest = slice(frame.bytes, 12);
  if (read16(rest, 0) == 0x8100) {
    datagram.segment.vlan = read16(rest, 2) & 0xfff;
    rest = slice(rest, 4);
  }
  const Bytes ip = slice(rest, 2);
  bool more = false;
  if (read16(rest, 0) == 0x0800) {
    datagram.ends = {Address::ipv4(read32(ip, 12)), Address::ipv4(read32(ip, 16))};
    more = (read16(ip, 6) & 0x2000) != 0;
    append(fragments_, slice(slice(ip, 0, read16(ip, 2)), 20));
  } else {
    datagram.ends = {Address::read(Family::ipv6, slice(ip, 8, 16)), Address::read(Family::ipv6, slice(ip, 24, 16))};
    const bool fragment = read8(ip, 6) == 44;
    more = fragment && (read16(ip, 42) & 1) != 0;
    append(fragments_, slice(slice(ip, 40, read16(ip, 4)), fragment ? 8 : 0));
  }
  if (more) return std::nullopt;
  datagram.bytes = std::exchange(fragments_, {});
  return datagram;
}

bool Simulation::carry_address_query(const Output::Frame& frame) {
  const std::uint16_t type = read16(frame.bytes, 12);
  if (type != ether_type::kArp && (type != ether_type::kIpv6 || frame.bytes.at(20) != ip_protocol::kIcmpv6))
    return false;
  for (Node& node : nodes_) {
    agenda_.emplace(now + 1ms, [this, &node, frame] {
      if (node.speaker) node.speaker->receive_other({.port = frame.port}, frame.bytes, now);
    });
  }
  return true;
}

void Simulation::transmit(Node& node) {
  Output output = node.speaker->take_output();
  node.warnings.insert(node.warnings.end(), output.warnings.begin(), output.warnings.end());
  node.notices.insert(node.notices.end(), output.notices.begin(), output.notices.end());
  node.events.insert(node.events.end(), output.events.begin(), output.events.end());
  longest_burst = std::max(longest_burst, output.frames.size());
  for (const Output::Frame& frame : output.frames) {
    longest_frame = std::max(longest_frame, frame.bytes.size());
    if (carry_address_query(frame)) continue;
    std::optional<Datagram> datagram = reassemble(frame);
    if (!datagram || (tap && !tap(*datagram))) continue;
    // The sender hears its own multicasts, as it may on a real port.
    for (Node& other : nodes_) {
      const bool hears = std::ranges::any_of(other.config.interfaces, [&](const InterfaceConfig& interface) {
        const MacAddress& mac = datagram->destination_mac;
        return interface.segment.port == frame.port && ((mac[0] & 1) != 0 || mac == interface.mac);
      });
      if (!hears || std::bernoulli_distribution(loss)(random_)) continue;
      const Timestamp delay = 1ms + Timestamp(std::uniform_int_distribution<std::int64_t>(0, jitter.count())(random_));
      agenda_.emplace(now + delay, [this, &other, sent = *datagram] { deliver(other, sent); });
    }
  }
}

void Simulation::step(Timestamp end) {
  while (!agenda_.empty() && agenda_.begin()->first <= now) agenda_.extract(agenda_.begin()).mapped()();
  for (Node& node : nodes_) {
    if (!node.speaker) continue;
    for (int rounds = 0; node.speaker->next_deadline() <= now; ++rounds) {
      if (rounds == 1000) throw std::logic_error("a speaker's deadline never moves on");
      node.speaker->advance(now);
    }
    transmit(node);
    node.feed->take(now - install_delay);
    end = std::min(end, node.speaker->next_deadline());
  }
  now = agenda_.empty() ? end : std::min(end, agenda_.begin()->first);
}

void Simulation::run(Timestamp duration) {
  run_until([] { return false; }, duration);
}

bool Simulation::run_until(const std::function<bool()>& done, Timestamp limit) {
  for (const Timestamp end = now + limit; now < end;) {
    step(end);
    if (done()) return true;
  }
  return false;
}

bool Simulation::settle(Timestamp limit) {
  Timestamp busy = now;
  return run_until(
      [&] {
        for (const Node& node : nodes_) {
          if (node.speaker && (!node.synchronised() || node.unacknowledged() > 0)) busy = now;
        }
        return now - busy > 6s;
      },
      limit);
}

}  // namespace weir::speaker::test
