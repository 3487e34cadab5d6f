#include "speaker/speaker.hpp"

#include <fmt/core.h>

#include "speaker/router.hpp"

namespace weir::speaker {

bool Admission::accepts(tlv::Lsa lsa) const {
  const Version version = version_of(arrival.domain.protocol);
  return area_holds(area_type, version, lsa.type(version));
}

Speaker::Speaker(Config config, lsdb::Store& store, Timestamp now)
    : router_(std::make_unique<Router>(std::move(config), store, now)) {}

Speaker::~Speaker() = default;

void Speaker::receive_other(const Segment& segment, Bytes frame, Timestamp now) {
  Router::Call(*router_, now)->receive_other(segment, frame);
}

std::optional<Admission> Speaker::receive(const Received& packet, Timestamp now,
                                          const std::optional<Screened>& screened) {
  return Router::Call(*router_, now)->receive(packet, screened);
}

std::optional<Screened> Speaker::screen(const Received& packet, Timestamp now) const {
  return router_->checker().screen(packet, now);
}

void Speaker::installed(const Admission& admission, std::span<const Installed> lsas, Timestamp now) {
  Router::Call(*router_, now)->installed(admission, lsas);
}

void Speaker::advance(Timestamp now) { Router::Call(*router_, now)->advance(); }

Timestamp Speaker::next_deadline() const { return router_->deadline(); }

Output Speaker::take_output() { return std::exchange(router_->outbox().output, {}); }

void Speaker::inject(DomainId domain, AreaId area, Bytes lsa, Timestamp now) {
  Router::Call(*router_, now)->inject(domain, area, {lsa});
}

void Speaker::set_keys(std::size_t interface, std::vector<Key> keys) {
  router_->interfaces().at(interface).authenticator = Authenticator(std::move(keys));
}

void Speaker::set_mac(std::size_t interface, const MacAddress& mac) {
  router_->interfaces().at(interface).config.mac = mac;
}

void Speaker::link_down(std::uint32_t port, Timestamp now) { Router::Call(*router_, now)->link_down(port); }

void Speaker::leave(Timestamp now) { Router::Call(*router_, now)->leave(); }

bool Speaker::has_left() const { return router_->has_left(); }

std::vector<NeighborStatus> Speaker::neighbors() const {
  std::vector<NeighborStatus> all;
  for (const Interface& interface : router_->interfaces()) {
    for (const Neighbor& neighbor : interface.neighbors) all.push_back(neighbor.status());
  }
  return all;
}

std::optional<std::string> Speaker::why_not_synchronised() const {
  if (router_->leaving()) return "weir is leaving the network";
  if (router_->interfaces().empty()) return "no interface is configured";
  std::set<std::pair<DomainId, AreaId>> synchronised;
  std::map<std::pair<DomainId, AreaId>, RouterId> restarting;
  for (const Interface& interface : router_->interfaces()) {
    for (const Neighbor& neighbor : interface.neighbors) {
      // A restarting neighbour may already be down, and weir cannot tell until the dead interval has passed.
      if (neighbor.restart)
        restarting.emplace(std::pair(interface.config.domain, interface.config.area), neighbor.router);
      if (neighbor.state == NeighborState::full) {
        if (!neighbor.restart) synchronised.emplace(interface.config.domain, interface.config.area);
      } else if (neighbor.floods()) {
        return fmt::format("neighbour {} on {} is in state {}, with {} LSAs requested", to_string(neighbor.router),
                           interface.config.name, to_string(neighbor.state), neighbor.requests.size());
      }
    }
  }
  for (const Interface& interface : router_->interfaces()) {
    const InterfaceConfig& config = interface.config;
    if (synchronised.contains({config.domain, config.area})) continue;
    const auto restarter = restarting.find({config.domain, config.area});
    return fmt::format(
        "{} area {} on {} has no full neighbour{}", to_string(config.domain.protocol), to_string(config.area),
        config.name,
        restarter != restarting.end() ? " while " + to_string(restarter->second) + " is restarting gracefully" : "");
  }
  return std::nullopt;
}

std::set<FloodingScope> Speaker::disconnected_scopes() const {
  std::set<FloodingScope> disconnected;
  std::set<FloodingScope> connected;
  for (const Interface& interface : router_->interfaces()) {
    const bool has_adjacency = std::ranges::any_of(interface.neighbors, [](const Neighbor& neighbor) {
      return neighbor.state == NeighborState::full || neighbor.counts_as_full();
    });
    std::set<FloodingScope>& scopes = has_adjacency ? connected : disconnected;
    scopes.emplace(interface.config.domain, interface.config.area);
    if (interface.config.area_type == AreaType::normal) scopes.emplace(interface.config.domain, std::nullopt);
  }
  std::erase_if(disconnected, [&](const FloodingScope& scope) { return connected.contains(scope); });
  return disconnected;
}

Counters Speaker::counters() const { return router_->outbox().counters; }

}  // namespace weir::speaker
