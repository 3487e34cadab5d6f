#include "speaker/hello.hpp"

#include <fmt/core.h>

#include "speaker/link_layer.hpp"

namespace weir::speaker {
namespace {

constexpr std::uint32_t kAreaOptions = tlv::v3_option::kExternal | tlv::v3_option::kNssa;
constexpr std::size_t kMaxNeighbors = 1024;

std::string_view area_type_of(std::uint32_t options) {
  if ((options & kAreaOptions) == kAreaOptions) return "both normal and nssa";
  if ((options & tlv::v3_option::kNssa) != 0) return "nssa";
  return (options & tlv::v3_option::kExternal) != 0 ? "normal" : "stub";
}

Buffer listed_neighbors(const Interface& interface) {
  Buffer router_ids;
  for (const Neighbor& neighbor : interface.neighbors) {
    if (!neighbor.in_reserve) append32(router_ids, raw(neighbor.router));
  }
  return router_ids;
}

Buffer hello_body(const Interface& interface, Bytes neighbors) {
  return tlv::Hello{.mask_or_interface_id = interface.version() == Version::v2 ? interface.mask() : interface.id(),
                    .options = interface.packet_options(),
                    .priority = 0,
                    .hello_interval = static_cast<std::uint16_t>(interface.config.hello.count()),
                    .dead_interval = static_cast<std::uint32_t>(interface.config.dead.count()),
                    .designated = interface.designated,
                    .backup = interface.backup,
                    .neighbors = neighbors}
      .body(interface.version());
}

}  // namespace

void HelloProtocol::send_if_due(Interface& interface) {
  if (interface.hello_at <= clock_.now()) send(interface, hello_body(interface, listed_neighbors(interface)));
}

void HelloProtocol::send_goodbye(Interface& interface) { send(interface, hello_body(interface, {})); }

void HelloProtocol::send(Interface& interface, Bytes body) {
  if (const auto warning = interface.authenticator.lifetime_warning(interface.version(), clock_.now())) {
    outbox_.warn(interface, "key_lifetime", *warning);
  }
  if (interface.config.neighbors.empty()) {
    outbox_.multicast(interface, interface.all_spf_routers(), tlv::PacketType::hello, body);
  }
  for (const Neighbor& neighbor : interface.neighbors) {
    if (neighbor.unicast_hellos) outbox_.send_to(neighbor, tlv::PacketType::hello, body);
  }
  resolve_unheard_neighbors(interface);
  interface.hello_at = clock_.now() + interface.hello_period();
}

/// Asks each configured neighbour that has not been heard for its MAC address, so that it can be sent a Hello. Under
/// RFC 2328 §9.5.1 a router of priority 0 would wait for the neighbour to speak first. Speaking first means that a
/// neighbour which accepts unknown routers needs no configuration for weir.
void HelloProtocol::resolve_unheard_neighbors(Interface& interface) {
  interface.unresolved.insert(interface.config.neighbors.begin(), interface.config.neighbors.end());
  for (const Neighbor& neighbor : interface.neighbors) interface.unresolved.erase(neighbor.address);
  for (const Address& address : interface.unresolved) {
    outbox_.output.frames.push_back({interface.config.segment.port, address_query(interface.config, address)});
  }
}

void HelloProtocol::receive_address_answer(Interface& interface, Bytes frame) {
  const auto answer = read_address_answer(interface.config, frame);
  if (!answer || interface.unresolved.erase(answer->address) == 0) return;
  outbox_.send(interface, answer->mac, answer->address, tlv::PacketType::hello,
               hello_body(interface, listed_neighbors(interface)));
}

bool HelloProtocol::acceptable(const Sender& sender, const tlv::Hello& hello) {
  const Interface& interface = sender.interface;
  const InterfaceConfig& config = interface.config;
  const auto refuse = [&](std::string_view reason, std::string_view text) {
    outbox_.refuse(sender, reason, text);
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
    outbox_.warn(sender, "network_type", "its network type is broadcast and ours is not");
  }
  if (interface.version() == Version::v3 || config.network_type == NetworkType::point_to_point) return true;

  // The two ends of a point-to-point link need not share a subnet, and an automatic network may turn out to be such a
  // link until a Hello names a designated router.
  const bool must_share_subnet = config.network_type != NetworkType::automatic || hello.designated != 0;
  if (hello.mask_or_interface_id != interface.mask()) {
    const std::string text = fmt::format("its network mask is {} and ours is {}",
                                         dotted_quad(hello.mask_or_interface_id), dotted_quad(interface.mask()));
    if (must_share_subnet) return refuse("mask_mismatch", text);
    if (hello.mask_or_interface_id != 0) outbox_.warn(sender, "mask", text);
  }
  if (must_share_subnet && !interface.on_subnet(sender.address)) {
    return refuse("subnet_mismatch", fmt::format("its address is outside our subnet, {}",
                                                 to_string(Prefix(config.address, config.prefix_length))));
  }
  return true;
}

Neighbor* HelloProtocol::add_neighbor(Interface& interface, const Sender& sender) {
  adjacencies_.drop_neighbors(interface, "its router ID changed",
                              [&](const Neighbor& neighbor) { return neighbor.address == sender.address; });
  if (interface.neighbors.size() == kMaxNeighbors) {
    outbox_.refuse(sender, "too_many_neighbors", fmt::format("there are {} neighbours already", kMaxNeighbors));
    return nullptr;
  }
  Neighbor& neighbor = interface.neighbors.emplace_back(interface);
  neighbor.router = sender.router;
  // RFC 2328 §10.3 suggests the time of day as the first DD sequence number.
  neighbor.description_sequence = static_cast<std::uint32_t>(clock_.now() / std::chrono::milliseconds(1));
  return &neighbor;
}

void HelloProtocol::receive(Neighbor& neighbor, const tlv::Hello& hello, const Received& received) {
  Interface& interface = neighbor.interface;
  neighbor.address = received.ends.source;
  neighbor.mac = received.source_mac;
  // A link in an OSPFv3 Router-LSA holds the neighbour's Interface ID.
  if (neighbor.hello.mask_or_interface_id != hello.mask_or_interface_id) adjacencies_.links_changed(interface);
  neighbor.hello = hello;
  neighbor.hello.neighbors = {};
  const bool is_new = neighbor.state == NeighborState::down;
  const bool two_way = hello.lists(interface.router);
  // Unicast stays on for as long as the neighbour lists us, since a router that hears no multicast may still send some.
  neighbor.unicast_hellos = !interface.config.neighbors.empty() ||
                            received.ends.destination == interface.config.address ||
                            (neighbor.unicast_hellos && two_way);
  // Answering at once saves a router that has just started up to a whole Hello interval.
  if (is_new || (!two_way && neighbor.state > NeighborState::init)) interface.hello_at = clock_.now();

  if (is_new) adjacencies_.set_state(neighbor, NeighborState::init, "Hello received");
  if (two_way) return adjacencies_.two_way_received(neighbor);
  adjacencies_.set_state(neighbor, NeighborState::init, "its Hello no longer lists us");
  adjacencies_.review(interface);
}

}  // namespace weir::speaker
