// Tries a change on a private copy of a domain, together with everything that the routers would originate in response.
//
// Within one area, editing the graph is the whole effect of a change. With several areas it is not: border routers
// would send new summaries, virtual links would change cost or go down, and NSSA translations would be withdrawn or
// taken over. Routes worked out from the old LSAs would then be wrong. The sandbox plays those routers until their LSAs
// stop changing (reconvergence.hpp).
//
// The original domain is only read, so other queries can run beside this one. The copy is made on first use. Every
// trial is undone afterwards, so between trials the copy equals the original, and one copy serves them all.
#pragma once

#include <functional>

#include "analysis/inspect/border_router.hpp"

namespace weir::spf {

/// The options of Sandbox::follow().
struct Following {
  /// The view of the metrics from which the existing summaries were computed, and the view for the new ones.
  Metrics view_before = Metrics::advertised;
  Metrics view_after = Metrics::advertised;
  /// The routers that originate nothing more, sorted.
  std::vector<RouterId> failed_routers;
  /// The areas whose routes the caller will read, or no value for all areas. A domain may have hundreds of border
  /// routers, so they are recomputed only in these areas, in the areas that the change affects, and in transit areas.
  std::optional<std::set<AreaIndex>> read_areas;
};

/// Used by one thread at a time. The original may be altered between calls, but must be restored before the next one.
class Sandbox {
 public:
  explicit Sandbox(const Domain& original) : original_(original) {}

  const Domain& original() const { return original_; }

  /// Applies the change and all that follows from it to the copy, calls inspect(altered, all_edits), and undoes it all.
  /// Applying `all_edits` to the original would bring it to the same state as `altered`.
  void follow(const Alteration& change, const Following& following,
              const std::function<void(const Domain& altered, const Alteration& all_edits)>& inspect);

  /// A border router of the original domain. Its routes and inferred ranges are cached.
  BorderRouter& border_router(RouterId router, Metrics view);
  /// The border routers of an area of the original domain, sorted and cached.
  const std::vector<RouterId>& border_routers(AreaIndex index);

 private:
  const Domain& original_;
  std::unique_ptr<Domain> copy_;
  std::map<std::pair<RouterId, Metrics>, BorderRouter> border_routers_;
  std::map<AreaIndex, std::vector<RouterId>> borders_by_area_;
};

/// The areas in which the alteration changes links, flags, routers' traits or intra-area prefixes.
std::set<AreaIndex> areas_changed_by(const Alteration& alteration);
/// The destinations that have an advert edited, or are advertised by a router whose traits are edited. Sorted.
std::vector<Prefix> destinations_edited_by(const Domain& domain, const Alteration& alteration);

}  // namespace weir::spf
