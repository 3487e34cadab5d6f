#include "analysis/drain/check.hpp"

#include "analysis/drain/crossings.hpp"
#include "analysis/drain/cut_off.hpp"
#include "analysis/drain/sole_prefix.hpp"
#include "analysis/drain/way_round.hpp"

namespace weir::spf {
namespace {

using Kind = Objection::Kind;

/// The remaining routers that the removal would cut off from the rest of their area, sorted by ID.
std::vector<RouterId> routers_cut_off(const Removal& removal) {
  const Area& area = removal.area();
  const CutOff cut_off = find_cut_off(
      area.graph(), removal.severed_pairs(), [](VertexId /*vertex*/) { return false; }, &removal);
  std::vector<RouterId> routers;
  for (const std::vector<VertexId>& component : cut_off.components) {
    for (const VertexId vertex : component) {
      if (area.is_router(vertex) && !removal.removes(vertex)) routers.push_back(area.router_id(vertex));
    }
  }
  std::ranges::sort(routers);
  return routers;
}

/// Describes a crossing, and works out whether raising the equipment's costs would move the path off it.
Objection objection_to(const Removal& removal, const Crossing& crossing, Metrics view) {
  const Area& area = removal.area();
  Objection objection{.kind = Kind::still_used,
                      .router = area.router_id(crossing.from),
                      .prefix = sole_prefix_of(area, crossing.to),
                      .cost = crossing.cost,
                      .raised_cost = crossing.raised_cost};
  if (crossing.link) objection.link = area.name_of(crossing.link->from, area.graph().link(crossing.link->id));
  if (crossing.router) objection.pulled_router = area.router_id(*crossing.router);
  if (area.is_router(crossing.to)) objection.target = area.router_id(crossing.to);

  // With unpaired parallel links the removal masks more links than are pulled, so a way round would be misjudged.
  objection.ends_unpaired =
      crossing.link && removal.guesses_ends(crossing.link->from, area.graph().arc(crossing.link->id).to);
  if (objection.ends_unpaired) return objection;

  const WayRound way = find_way_round(removal, crossing.from, crossing.to, view, crossing.raised_cost);
  // A higher cost would cure this crossing. The search stopped at the first path that was cheap enough, which need not
  // be the one that routers will take, so that path is not reported.
  if (way.cost && *way.cost < crossing.raised_cost) return objection;
  objection.way_round = way;
  const bool cannot_be_raised =
      crossing.from_lan && !area.rules().two_part_in_force(area.graph().arc(crossing.link->id).to);
  objection.kind = !way.cost          ? Kind::no_way_round
                   : cannot_be_raised ? Kind::sent_to_over_lan
                                      : Kind::way_round_too_costly;
  return objection;
}

/// Appends an objection for each crossing. Where routers would be cut off, the objection names them.
void add_objections(const Removal& removal, std::span<const Crossing> crossings, Metrics view, bool several_areas,
                    std::vector<Objection>& out) {
  std::optional<std::vector<RouterId>> cut_off;
  for (const Crossing& crossing : crossings) {
    Objection& objection = out.emplace_back(objection_to(removal, crossing, view));
    // Only one crossing is reported for a pulled router. That path may have a way round while others have none, so look
    // for routers that would be cut off before advising max-metric.
    const bool first_transit_objection = objection.pulled_router && objection.kind == Kind::still_used && !cut_off;
    if (objection.kind != Kind::no_way_round && !first_transit_objection) continue;
    if (several_areas) objection.area = removal.area().id();
    if (!cut_off) cut_off = routers_cut_off(removal);
    constexpr std::size_t kMaxNamed = 5;
    objection.cut_off = cut_off->size();
    std::copy_n(cut_off->begin(), std::min(kMaxNamed, cut_off->size()), std::back_inserter(objection.first_cut_off));
  }
}

}  // namespace

CheckResult check(Sandbox& sandbox, const Equipment& equipment, Metrics view, bool accept_loss) {
  const Domain& domain = sandbox.original();
  PrefixCheck prefixes(sandbox, equipment, view, accept_loss);
  CheckResult result{.own_prefixes = prefixes.own_prefixes()};
  for (const AreaIndex index : equipment.areas(domain)) {
    const Removal removal(domain.area(index), equipment);
    const Crossings crossings = find_crossings(removal, view);
    add_objections(removal, crossings.found, view, domain.areas().size() > 1, result.objections);
    for (const VertexId lan : crossings.entered_lans) prefixes.add_entered_lan(removal.area(), lan);
  }
  // The prefix check is valid only if no path between remaining routers crosses the equipment.
  if (result.objections.empty()) result.objections = prefixes.run();
  return result;
}

}  // namespace weir::spf
