// Sending and receiving Hellos (RFC 2328 §9.5 and §10.5, RFC 5340 §4.2.1.1 and §4.2.2.1).
#include <fmt/core.h>

#include "speaker/link_layer.hpp"
#include "speaker/router.hpp"

namespace weir::speaker {
namespace {

constexpr std::uint32_t kAreaOptions = tlv::v3_option::kExternal | tlv::v3_option::kNssa;
constexpr std::size_t kMostNeighbors = 1024;

std::string_view area_type_of(std::uint32_t options) {
  if ((options & kAreaOptions) == kAreaOptions) return "both normal and nssa";
  if ((options & tlv::v3_option::kNssa) != 0) return "nssa";
  return (options & tlv::v3_option::kExternal) != 0 ? "normal" : "stub";
}

}  // namespace

/// What packets and LSAs have in common.
std::uint32_t Router::options(const Interface& interface) const {
  if (interface.version() == Version::v2) return interface.area_options();
  using namespace tlv::v3_option;
  return interface.area_options() | kAddressFamily | (routes_ipv6(interface.config.domain.protocol) ? kV6 : 0) |
         (originates_router_lsa_ ? 0 : kRouter);
}

std::uint32_t Router::packet_options(const Interface& interface) const {
  const bool trailer = interface.version() == Version::v3 && interface.authenticator.enabled();
  return options(interface) | (trailer ? tlv::v3_option::kAuthTrailer : 0);
}

Buffer Router::hello_body(const Interface& interface) const {
  Buffer heard;
  for (const Neighbor& neighbor : interface.neighbors) {
    if (!has_left() && !neighbor.held_back) append32(heard, raw(neighbor.router));
  }
  return tlv::Hello{.mask_or_interface_id = interface.version() == Version::v2 ? interface.mask() : interface.id(),
                    .options = packet_options(interface),
                    .priority = 0,
                    .hello_interval = static_cast<std::uint16_t>(interface.config.hello.count()),
                    .dead_interval = static_cast<std::uint32_t>(interface.config.dead.count()),
                    .designated = interface.designated,
                    .backup = interface.backup,
                    .neighbors = heard}
      .body(interface.version());
}

void Router::send_hello(Interface& interface) {
  if (const auto warning = interface.authenticator.lifetime_warning(interface.version(), now_)) {
    outbox.warn(interface, "key_lifetime", *warning, now_);
  }
  const Buffer body = hello_body(interface);
  if (interface.config.neighbors.empty()) {
    outbox.multicast(interface, interface.all_spf_routers(), tlv::PacketType::hello, body, now_);
  }
  for (const Neighbor& neighbor : interface.neighbors) {
    if (neighbor.unicast_hellos) outbox.send_to(neighbor, tlv::PacketType::hello, body, now_);
  }
  ask_for_unheard_neighbors(interface);
  interface.hello_at = now_ + interface.hello_period();
}

/// A configured neighbour that is not heard gets its Hello once it has given its MAC address. RFC 2328 §9.5.1 would
/// have a router of priority 0 wait for it, but a neighbour that takes unknown routers then needs no line for weir.
void Router::ask_for_unheard_neighbors(Interface& interface) {
  interface.unresolved.insert(interface.config.neighbors.begin(), interface.config.neighbors.end());
  for (const Neighbor& neighbor : interface.neighbors) interface.unresolved.erase(neighbor.address);
  for (const Address& address : interface.unresolved) {
    outbox.output.frames.push_back({interface.config.segment.port, address_query(interface.config, address)});
  }
}

void Router::receive_other(const Segment& segment, Bytes frame) {
  bool answered = false;
  for (Interface& interface : interfaces) {
    if (interface.config.segment != segment) continue;
    // Instances on one segment may share an address, and one reply is enough.
    if (std::optional<Buffer> reply = answered ? std::nullopt : answer_address_query(interface.config, frame)) {
      outbox.output.frames.push_back({segment.port, std::move(*reply)});
      answered = true;
    }
    const auto answer = read_address_answer(interface.config, frame);
    if (answer && interface.unresolved.erase(answer->address) != 0 && !has_left()) {
      outbox.send(interface, answer->mac, answer->address, tlv::PacketType::hello, hello_body(interface), now_);
    }
  }
}

bool Router::hello_acceptable(const Sender& sender, const tlv::Hello& hello) {
  const Interface& interface = sender.interface;
  const InterfaceConfig& config = interface.config;
  const auto refuse = [&](std::string_view reason, std::string_view text) {
    outbox.refuse(sender, reason, text, now_);
    return false;
  };
  // Routers that send fast Hellos ignore each other's interval, and compare only the dead interval.
  if (config.hello.count() != 0 && hello.hello_interval != config.hello.count()) {
    return refuse(
        "hello_interval_mismatch",
        fmt::format("its hello interval is {} s and ours is {} s{}", hello.hello_interval, config.hello.count(),
                    hello.hello_interval == 0 ? ". It sends fast Hellos: set hello to 0" : ""));
  }
  if (hello.dead_interval != config.dead.count()) {
    return refuse("dead_interval_mismatch",
                  fmt::format("its dead interval is {} s and ours is {} s", hello.dead_interval, config.dead.count()));
  }
  if ((hello.options & kAreaOptions) != interface.area_options()) {  // RFC 3101 §2.1
    return refuse("area_type_mismatch", fmt::format("its area type is {} and ours is {}", area_type_of(hello.options),
                                                    area_type_of(interface.area_options())));
  }
  if (config.domain.protocol > Protocol::ospfv3 && (hello.options & tlv::v3_option::kAddressFamily) == 0) {
    return refuse("address_family", fmt::format("it lacks the AF bit, which {} needs (RFC 5838 §2.4)",
                                                to_string(config.domain.protocol)));
  }
  if (hello.designated != 0 && !interface.broadcast && config.network_type != NetworkType::automatic) {
    outbox.warn(sender, "network_type", "its network type is broadcast and ours is not", now_);
  }
  if (interface.version() == Version::v3 || config.network_type == NetworkType::point_to_point) return true;

  // The two ends of a point-to-point link need not share a subnet, and this may yet be one.
  const bool shared = config.network_type != NetworkType::automatic || hello.designated != 0;
  if (hello.mask_or_interface_id != interface.mask()) {
    const std::string text = fmt::format("its network mask is {} and ours is {}",
                                         dotted_quad(hello.mask_or_interface_id), dotted_quad(interface.mask()));
    if (shared) return refuse("mask_mismatch", text);
    if (hello.mask_or_interface_id != 0) outbox.warn(sender, "mask", text, now_);
  }
  if (shared && !interface.on_subnet(sender.address)) {
    return refuse("subnet_mismatch", fmt::format("its address is outside our subnet, {}",
                                                 to_string(Prefix(config.address, config.prefix_length))));
  }
  return true;
}

Neighbor* Router::add_neighbor(Interface& interface, const Sender& sender) {
  drop_neighbors(interface, "its router ID changed",
                 [&](const Neighbor& neighbor) { return neighbor.address == sender.address; });
  if (interface.neighbors.size() == kMostNeighbors) {
    outbox.refuse(sender, "too_many_neighbors", fmt::format("there are {} neighbours already", kMostNeighbors), now_);
    return nullptr;
  }
  Neighbor& neighbor = interface.neighbors.emplace_back(interface);
  neighbor.router = sender.router;
  neighbor.description_sequence = static_cast<std::uint32_t>(now_ / std::chrono::milliseconds(1));
  return &neighbor;
}

void Router::receive_hello(Neighbor& neighbor, const tlv::Hello& hello, const Received& received) {
  Interface& interface = neighbor.interface;
  neighbor.address = received.ends.source;
  neighbor.mac = received.source_mac;
  // An OSPFv3 link names the neighbour's interface.
  if (neighbor.hello.mask_or_interface_id != hello.mask_or_interface_id) plan_router_lsa(interface);
  neighbor.hello = hello;
  neighbor.hello.neighbors = {};
  const bool is_new = neighbor.state == NeighborState::down;
  const bool two_way = hello.lists(interface.router);
  // It stays on while the neighbour knows us, since one that hears no multicast may still send some.
  neighbor.unicast_hellos = !interface.config.neighbors.empty() ||
                            received.ends.destination == interface.config.address ||
                            (neighbor.unicast_hellos && two_way);
  // A prompt Hello saves a router that has just started up to a whole interval.
  if (is_new || (!two_way && neighbor.state > NeighborState::init)) interface.hello_at = now_;

  if (is_new) set_state(neighbor, NeighborState::init, "Hello received");
  if (two_way) return two_way_received(neighbor);
  set_state(neighbor, NeighborState::init, "its Hello no longer lists us");
  review_adjacencies(interface);
}

}  // namespace weir::speaker
