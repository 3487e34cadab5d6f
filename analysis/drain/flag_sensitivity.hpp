// Works out which flagged links of an area a few changed arcs can have affected.
//
// Most drain states follow from detour queries alone (drains.hpp): is there a path from u to v below some limit? The
// answer can change only if such a path takes a changed arc, before the change or after it. So:
//
// - For a low limit, u must be near the start of a changed arc, and v near the end of one. Two small searches from the
//   changed arcs find those links. A query whose limit is beyond the searches' radius is simply asked again.
// - A limit of MaxLinkMetric is usually beyond any small search, and there may be a million such queries. But nearly
//   all are stable in one of two ways. Either there is a detour below half the limit, or one end is shut in by raised
//   links, so that there is no path at all. If each changed arc has a bypass over unchanged arcs, no vertex can reach
//   more or less than before, and no path grows by more than the bypasses' costs. So stable queries keep their answers
//   until those costs add up to half of MaxLinkMetric.
// - A link to a LAN, or one whose subnet other routes may depend on, is always judged again.
#pragma once

#include "analysis/drain/drains.hpp"

namespace weir::spf {

class FlagSensitivity {
 public:
  /// The most arcs that one search may scan. Tests lower it.
  explicit FlagSensitivity(std::size_t search_budget) : search_budget_(search_budget) {}

  /// Records the queries of links that have just been judged. It never forgets any, which only costs time.
  void add(const Graph& graph, std::span<const DrainBasis> links);
  /// Returns the routers whose flags must be judged again, with repeats, apart from those at the ends of the changed
  /// arcs. Returns nothing if any flag may be affected. No router may have begun or ceased to carry transit.
  std::optional<std::vector<VertexId>> affected_by(const Area& area, std::span<const ArcChange> changes);

 private:
  /// A query that is not stable, and the router whose flag asks it.
  struct Unstable {
    std::uint16_t limit;
    VertexId router;
    auto operator<=>(const Unstable&) const = default;
  };
  /// The unstable queries of one view of the metrics.
  struct Queries {
    /// Those of the first add() and those of the later ones, each by falling limit.
    std::vector<Unstable> first;
    std::set<Unstable, std::greater<>> later;
  };

  bool spend_slack(const Graph& graph, std::span<const ArcChange> changes);
  void add_near(const Area& area, Metrics view, std::span<const ArcChange> changes,
                std::vector<VertexId>& routers) const;

  std::size_t search_budget_;
  std::array<Queries, 2> queries_;
  std::set<VertexId> always_affected_;
  bool is_first_add_ = true;
  bool has_stable_queries_ = false;
  /// By how much the stable queries' detours may have grown.
  Cost spent_ = 0;
};

}  // namespace weir::spf
