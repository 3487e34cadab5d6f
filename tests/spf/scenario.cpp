#include "tests/spf/scenario.hpp"

#include <stdexcept>

#include "analysis/inspect/link_listing.hpp"

namespace weir::spf {

model::Link& Scenario::connect(std::uint32_t a, std::uint32_t b, model::Metric metric, model::LinkKind kind,
                               AreaId area) {
  return network.links[network.connect(RouterId{a}, RouterId{b}, metric, kind, area)];
}

model::Lan& Scenario::lan(const std::vector<std::uint32_t>& routers, model::Metric metric) {
  const std::size_t index = network.add_lan();
  for (const std::uint32_t id : routers) network.join_lan(index, RouterId{id}, metric);
  return network.lans[index];
}

Prefix Scenario::loopback(std::uint32_t id) const { return network.prefix(0xc0000000 + id, 32); }

void Scenario::flood() {
  model::Metric free(0);
  free.other = 0;
  for (const auto& [id, router] : network.routers) {
    network.stubs.insert({{*router.areas.begin(), id, loopback(raw(id))}, {free}});
  }
  if (!listener_) listener_ = std::make_unique<Listener>(network);
  listener_->hear(originator_.update(network));
}

void Scenario::hear(Buffer lsa) { listener_->hear(std::array{model::Flooded{{}, {}, std::move(lsa)}}); }

void Scenario::restart() {
  originator_ = {};
  listener_.reset();
  flood();
}

RoutingTable& Scenario::table(std::uint32_t root, Metrics view) { return listener_->table(RouterId{root}, view); }

std::optional<Route> Scenario::route(std::uint32_t root, const Prefix& prefix, Metrics view) {
  const std::vector<Route> routes = table(root, view).routes();
  const auto found = std::ranges::find(routes, prefix, &Route::prefix);
  return found != routes.end() ? std::optional(*found) : std::nullopt;
}

std::string Scenario::path(std::uint32_t root, const Prefix& prefix, Metrics view) {
  const std::optional<Route> found = route(root, prefix, view);
  if (!found) return "none";
  std::multiset<std::uint32_t> neighbors;
  for (const NextHop& hop : *found->next_hops) neighbors.insert(raw(hop.neighbor));
  std::string text = std::to_string(found->cost) + (neighbors.empty() ? " direct" : " via");
  for (const std::uint32_t neighbor : neighbors) text += ' ' + std::to_string(neighbor);
  return text;
}

LinkStatus Scenario::status(const model::End& end, Metrics view) const {
  for (const LinkStatus& status : links(domain(), view)) {
    const Interface& local = status.link.local;
    if (status.link.router == end.router && local.value == (local.is_address ? end.address : end.interface_id)) {
      return status;
    }
  }
  throw std::out_of_range("the link is not listed");
}

}  // namespace weir::spf
