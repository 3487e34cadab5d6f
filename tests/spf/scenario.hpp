// A network that a test builds and changes step by step. Routers are numbered, and answers come as short texts.
#pragma once

#include "tests/spf/listener.hpp"

namespace weir::spf {

class Scenario {
 public:
  model::Network network;

  /// References to links and members last until the next is added.
  model::Link& connect(std::uint32_t a, std::uint32_t b, model::Metric metric,
                       model::LinkKind kind = model::LinkKind::numbered, AreaId area = {});
  model::Lan& lan(const std::vector<std::uint32_t>& routers, model::Metric metric);
  model::Router& router(std::uint32_t id) { return network.routers.at(RouterId{id}); }
  /// The loopback prefix that each router advertises at no cost, in its first area.
  Prefix loopback(std::uint32_t id) const;

  /// Floods what has changed in the network, as one batch. The first call fixes the protocol and the options.
  void flood();
  void hear(Buffer lsa);
  /// Forgets all that was flooded, so that the same network can be heard with other options.
  void restart();

  RoutingTable& table(std::uint32_t root, Metrics view = Metrics::enforced);
  const Domain& domain() const { return listener_->domain(); }
  WhatIf what_if() { return listener_->what_if(); }
  std::vector<std::string> gaps() { return listener_->gaps(); }
  std::optional<Route> route(std::uint32_t root, const Prefix& prefix, Metrics view = Metrics::enforced);
  /// The cost and each next hop's router, as in "20 via 2 3"; or "none".
  std::string path(std::uint32_t root, const Prefix& prefix, Metrics view = Metrics::enforced);
  std::string path(std::uint32_t from, std::uint32_t to, Metrics view = Metrics::enforced) {
    return path(from, loopback(to), view);
  }
  /// The row that the listing of links has for this end.
  LinkStatus status(const model::End& end, Metrics view = Metrics::enforced) const;

 private:
  model::Originator originator_;
  std::unique_ptr<Listener> listener_;
};

}  // namespace weir::spf
