#include "testbed/topology/flood.hpp"

#include <numeric>

namespace weir::testbed {
namespace {

constexpr std::chrono::seconds kStep{10};
/// Above this, re-originating for each link would swamp the flood.
constexpr std::size_t kHubDegree = 64;

}  // namespace

Flood::Flood(const Topology& topology, std::uint64_t seed, Sink sink)
    : routers_(topology),
      random_(~seed),
      sink_(std::move(sink)),
      time_(kStart),
      framer_({.router = Topology::id_of(0)}, [this](Bytes frame) { sink_({.bytes = frame, .time = time_}); }) {}

bool Flood::at_hub(Port port) const { return routers_.interfaces(port.router).size() > kHubDegree; }

void Flood::send(Bytes lsa) {
  framer_.add(lsa);
  ++lsas_sent_;
}

void Flood::end_step() {
  framer_.flush();
  time_ += kStep;
}

void Flood::come_up() {
  std::vector<std::uint32_t> order(routers_.routers());
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), random_);
  for (const std::uint32_t router : order) send(routers_.router_lsa(router));
  end_step();
}

void Flood::assume_up() {
  routers_.skip_first_instances();
  end_step();
}

std::vector<Port> Flood::random_links(std::size_t count) {
  if (count == 0) return {};
  std::vector<Port> ports = routers_.links();
  if (count > ports.size()) {
    throw std::invalid_argument("cannot shut down " + std::to_string(count) + " links: the network has " +
                                std::to_string(ports.size()));
  }
  for (std::size_t at = 0; at < count; ++at) {
    std::swap(ports[at], ports[std::uniform_int_distribution<std::size_t>(at, ports.size() - 1)(random_)]);
    const Port other = routers_.peer(ports[at]);
    if (at_hub(ports[at]) == at_hub(other) ? random_() % 2 == 0 : at_hub(ports[at])) ports[at] = other;
  }
  ports.resize(count);
  return ports;
}

std::vector<Port> Flood::links_of(std::uint32_t router) const {
  std::vector<Port> ports;
  for (std::uint32_t interface = 0; interface < routers_.interfaces(router).size(); ++interface) {
    ports.push_back({router, interface});
  }
  return ports;
}

std::vector<Port> Flood::spoke_links_of(std::uint32_t hub) const {
  std::vector<Port> ports = links_of(hub);
  std::erase_if(ports, [&](Port port) { return at_hub(routers_.peer(port)); });
  return ports;
}

void Flood::flag(std::span<const Port> initiators, bool shutdown) {
  for (std::size_t at = 0; at < initiators.size(); ++at) {
    const Port port = initiators[at];
    send(routers_.extended_link_lsa(port, shutdown));
    routers_.raise(port, shutdown);
    if (at + 1 == initiators.size() || initiators[at + 1].router != port.router) send(routers_.router_lsa(port.router));
  }
  end_step();
}

void Flood::follow(std::span<const Port> initiators, double legacy_share) {
  enum class Role : std::uint8_t { untouched, legacy, follows };
  std::vector<Role> roles(routers_.routers());
  std::vector<std::uint32_t> followers;
  for (const Port port : initiators) {
    const Port remote = routers_.peer(port);
    Role& role = roles[remote.router];
    if (role == Role::untouched) {
      role = std::bernoulli_distribution(legacy_share)(random_) ? Role::legacy : Role::follows;
      if (role == Role::follows) followers.push_back(remote.router);
    }
    if (role == Role::follows) routers_.raise(remote);
  }
  for (const std::uint32_t router : followers) send(routers_.router_lsa(router));
  end_step();
}

}  // namespace weir::testbed
