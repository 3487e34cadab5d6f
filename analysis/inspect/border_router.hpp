// An area border router's summaries (RFC 2328 §12.4.3). No LSA shows its ranges and filters, so they are inferred by
// comparing the summaries that it advertises with the routes that it has.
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

/// Nothing if it advertises none.
std::optional<Metric> summary_metric(const Domain& domain, RouterId border, AreaIndex into, const Prefix& destination);

/// The domain must give the same answers for as long as this lives. Used by one thread at a time.
class BorderRouter {
 public:
  BorderRouter(const Domain& domain, RouterId router, Metrics view);

  RouterId id() const { return routes_.root(); }
  /// Those in which it has the B bit.
  std::span<const AreaIndex> areas() const { return areas_; }
  RouteProbe& routes() { return routes_; }

  struct Range {
    /// RFC 2328 takes the largest cost of the components, RFC 1583 the least, and routers let it be configured.
    enum class CostRule : std::uint8_t { largest, least, fixed };
    struct Component {
      Prefix prefix;
      AreaIndex area{};
      Cost cost = 0;
    };

    Prefix prefix;
    Metric metric{};
    CostRule rule{};
    /// In order of prefix.
    std::vector<Component> components;
    /// How many of them have the cost that the rule picks.
    std::size_t deciding_components = 0;

    const Component* find(const Prefix& component) const;
  };
  /// Null unless it advertises this prefix into the area as a range over networks of its other areas.
  const Range* range(AreaIndex into, const Prefix& prefix);
  /// The one that stands for this network of its own, or null.
  const Range* range_over(AreaIndex into, const Prefix& network);

  /// What it would advertise for the destination if it had the routes of `altered`. Nothing means no summary.
  std::optional<Metric> summary_with(RouteProbe& altered, AreaIndex into, const Prefix& destination);
  /// A summary into the backbone that no area of the database accounts for. So it has a further area.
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
  /// Its intra-area routes, in order of prefix.
  std::optional<std::vector<Range::Component>> intra_area_networks_;
};

}  // namespace weir::spf
