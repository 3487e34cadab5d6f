// Models how an area border router makes its summaries (RFC 2328 §12.4.3), so that a what-if can predict them.
//
// The summaries depend on the router's configured ranges and filters, which no LSA shows. They are inferred by
// comparing the summaries that the router advertises with the routes that it has. A summary that no route explains, and
// that covers networks of the router's other areas, is a range. A route that should have a summary and has none is
// filtered.
#pragma once

#include "spf/routes/route_probe.hpp"

namespace weir::spf {

/// Calls visit(const Origin&) for each summary of a destination that one router advertises into one area.
template <typename Visit>
void for_each_summary(const Domain& domain, RouterId border, AreaIndex into, const Prefix& destination, Visit visit) {
  const auto id = domain.prefixes().find(destination);
  const auto vertex = domain.area(into).graph().find(VertexKey::of(border));
  if (!id || !vertex) return;
  domain.prefixes().for_each_summary(*id, into, [&](const Origin& summary) {
    if (summary.vertex() == *vertex) visit(summary);
  });
}

/// The metric at which the router summarises the destination into the area, or nothing if it does not.
std::optional<Metric> summary_metric(const Domain& domain, RouterId border, AreaIndex into, const Prefix& destination);

/// Used by one thread at a time. The domain may be altered between calls, but must be restored before the next one.
class BorderRouter {
 public:
  BorderRouter(const Domain& domain, RouterId router, Metrics view);

  RouterId id() const { return routes_.root(); }
  /// The areas in which the router sets the B bit.
  std::span<const AreaIndex> areas() const { return areas_; }
  RouteProbe& routes() { return routes_; }

  struct Range {
    /// A range costs as much as its costliest component under RFC 2328, and as its cheapest under RFC 1583. Routers
    /// also allow a fixed cost to be configured.
    enum class CostRule : std::uint8_t { largest, least, fixed };
    struct Component {
      Prefix prefix;
      AreaIndex area{};
      Cost cost = 0;
    };

    Prefix prefix;
    Metric metric{};
    CostRule rule{};
    /// The networks that the range stands for, sorted by prefix.
    std::vector<Component> components;
    /// How many components have the cost that the rule picks, or all of them for a fixed cost. Removing fewer than that
    /// leaves the range's cost as it is.
    std::size_t deciding_components = 0;

    const Component* find(const Prefix& component) const;
  };
  /// Returns null unless the router advertises this prefix into the area as a range over networks of its other areas.
  const Range* range(AreaIndex into, const Prefix& prefix);
  /// The longest of the router's ranges into the area that covers the network, or null.
  const Range* range_over(AreaIndex into, const Prefix& network);

  /// The metric that the router would advertise for the destination if it had the routes of `altered`, or nothing if it
  /// would advertise no summary.
  std::optional<Metric> summary_with(RouteProbe& altered, AreaIndex into, const Prefix& destination);
  /// A summary into the backbone that no area in the database accounts for, which proves that an area is missing.
  std::optional<Prefix> unexplained_summary();

 private:
  bool may_summarise(const RouteProbe& routes, const RouteEntry& route, AreaIndex into,
                     const Prefix& destination) const;
  bool is_filtered(AreaIndex into, const Prefix& destination, const RouteEntry& before, const RouteEntry& after);
  bool has_unseen_route(const Prefix& destination, const RouteEntry& seen) const;
  bool sends_summaries(AreaIndex into) const;
  std::optional<Range> infer_range(AreaIndex into, const Prefix& prefix);
  std::span<const Range::Component> intra_area_networks();

  const Domain& domain_;
  RouteProbe routes_;
  std::vector<AreaIndex> areas_;
  std::map<std::pair<AreaIndex, Prefix>, std::optional<Range>> ranges_;
  /// The router's intra-area routes, sorted by prefix and computed on first use.
  std::optional<std::vector<Range::Component>> intra_area_networks_;
};

}  // namespace weir::spf
