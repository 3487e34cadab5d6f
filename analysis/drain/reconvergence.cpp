#include "analysis/drain/reconvergence.hpp"

#include <stdexcept>

#include "analysis/drain/translators.hpp"
#include "analysis/drain/virtual_links.hpp"
#include "base/sort_unique.hpp"

namespace weir::spf {
namespace {

/// One change to the sandbox's copy, with a log from which it can be undone.
class Reconvergence {
 public:
  Reconvergence(Sandbox& sandbox, Domain& copy, const Following& following)
      : sandbox_(sandbox), original_(sandbox.original()), altered_(copy), following_(following) {}

  const Alteration& run(const Alteration& change) {
    apply(change);
    if (original_.areas().size() < 2) return all_edits_;
    apply(follow_virtual_links(original_, altered_, areas_changed_by(all_edits_), following_.view_before,
                               following_.view_after));
    leave_emptied_areas();
    follow_translators();
    follow_summaries();
    return all_edits_;
  }

  void undo() {
    for (; !undo_log_.empty(); undo_log_.pop_back()) altered_.alter(undo_log_.back());
  }

 private:
  void apply(const Alteration& edits) {
    if (edits.empty()) return;
    undo_log_.push_back(altered_.alter(edits));
    all_edits_.append(edits);
    // A change to the graph invalidates the cached trees. A change to adverts invalidates only the routes.
    if (!edits.links.empty() || !edits.notes.empty() || !edits.traits.empty()) routes_after_.clear();
    for (auto& entry : routes_after_) entry.second.forget_routes();
  }

  bool has_failed(RouterId router) const { return std::ranges::binary_search(following_.failed_routers, router); }
  BorderRouter& border(RouterId router) { return sandbox_.border_router(router, following_.view_before); }
  RouteProbe& routes_after(RouterId router) {
    return routes_after_.try_emplace(router, altered_, router, following_.view_after).first->second;
  }

  bool has_interface(const Area& area, VertexId router) const {
    bool found = !area.graph().links(router).empty();
    if (found) return found;
    altered_.prefixes().for_each_origin(Anchor::of(area.index(), router),
                                        [&](const Origin& origin) { found |= origin.traits.kind == AdvertKind::stub; });
    return found;
  }

  void withdraw_summaries(AreaIndex area, VertexId router, Alteration& edits) const {
    altered_.prefixes().for_each_origin(Anchor::of(area, router), [&](const Origin& origin) {
      if (origin.traits.kind == AdvertKind::summary) edits.adverts.push_back({area, altered_.advert_of(origin), false});
    });
  }

  /// A router is in an area while it has an interface there, and is a border router while it is in two areas (RFC 2328
  /// §12.4.1). One that is left with a single area clears its B bit and withdraws its summaries.
  void leave_emptied_areas() {
    Alteration departures;
    std::set<RouterId> departed;
    for (const Alteration::Links& edit : all_edits_.links) {
      const Area& area = altered_.area(edit.area);
      if (!area.state(edit.vertex).traits.border || has_interface(area, edit.vertex)) continue;
      const RouterId router = area.router_id(edit.vertex);
      if (has_failed(router) || border(router).areas().size() < 2) continue;
      departures.traits.push_back({edit.area, edit.vertex, {}, false});
      departed.insert(router);
    }
    apply(departures);
    Alteration demotions;
    for (const RouterId router : departed) {
      std::vector<AreaIndex> remaining_areas(border(router).areas().begin(), border(router).areas().end());
      std::erase_if(remaining_areas, [&](AreaIndex area) { return !altered_.area(area).find_router(router); });
      if (remaining_areas.size() != 1) continue;
      const VertexId vertex = altered_.area(remaining_areas.front()).find_router(router).value();
      RouterTraits traits = altered_.area(remaining_areas.front()).state(vertex).traits;
      traits.border = false;
      demotions.traits.push_back({remaining_areas.front(), vertex, traits});
      withdraw_summaries(remaining_areas.front(), vertex, demotions);
    }
    apply(demotions);
  }

  /// The areas whose NSSA translations may change: those that were edited, and those whose border routers are in
  /// different parts of an edited backbone, and so may each elect themselves.
  std::set<AreaIndex> areas_with_elections() {
    std::set<AreaIndex> areas = areas_changed_by(all_edits_);
    const Area* backbone = altered_.find_area(AreaId::backbone);
    if (backbone == nullptr || !areas.contains(backbone->index())) return areas;
    const std::shared_ptr<const Survey> survey = backbone->survey();
    for (const auto& area : original_.areas()) {
      if (survey->router_counts().size() < 2) break;
      std::set<std::uint32_t> parts;
      for (const RouterId router : sandbox_.border_routers(area->index())) {
        if (const auto vertex = backbone->graph().find(VertexKey::of(router))) parts.insert(survey->part_of(*vertex));
      }
      if (parts.size() > 1) areas.insert(area->index());
    }
    return areas;
  }

  void follow_translators() {
    const auto before = [&](RouterId router) { return &border(router).routes(); };
    for (const AreaIndex index : areas_with_elections()) {
      const Translations translations(original_, original_.area(index), sandbox_.border_routers(index));
      const auto after = [&](RouterId router) { return has_failed(router) ? nullptr : &routes_after(router); };
      if (!translations.empty()) apply(translations.follow(altered_, before, after));
    }
  }

  /// Adds the areas that have a destination which the backbone has too. A border router may prefer its backbone path to
  /// such a destination, so what it summarises into the backbone can change with the backbone itself.
  void add_areas_that_share_prefixes(const Area& backbone, std::set<AreaIndex>& areas) const {
    const PrefixTable& prefixes = original_.prefixes();
    for (std::uint32_t vertex = 0; vertex < backbone.graph().size(); ++vertex) {
      prefixes.for_each_origin(Anchor::of(backbone.index(), VertexId{vertex}), [&](const Origin& in_backbone) {
        if (in_backbone.traits.kind > AdvertKind::boundary_router) return;
        prefixes.for_each_non_summary(in_backbone.prefix, [&](const Origin& other) {
          // An AS boundary router that is in both areas is no second origin: its path to itself depends on neither.
          const bool same_router = original_.advertiser_of(other) == original_.advertiser_of(in_backbone);
          const bool counts = in_backbone.traits.kind != AdvertKind::boundary_router || !same_router ||
                              original_.options().rfc1583_compatibility;
          if (other.traits.kind <= AdvertKind::boundary_router && counts) areas.insert(other.area);
        });
      });
    }
  }

  /// The remaining border routers whose summaries can affect the routes that the caller will read.
  std::vector<RouterId> borders_to_recompute() {
    std::set<AreaIndex> areas = areas_changed_by(all_edits_);
    const Area* backbone = original_.find_area(AreaId::backbone);
    if (following_.read_areas && backbone != nullptr && areas.contains(backbone->index())) {
      add_areas_that_share_prefixes(*backbone, areas);
    }
    std::vector<RouterId> routers;
    for (const auto& area : original_.areas()) {
      const bool wanted = !following_.read_areas || following_.read_areas->contains(area->index()) ||
                          areas.contains(area->index()) || !area->virtual_endpoints().empty();
      if (!wanted || area.get() == backbone) continue;
      std::ranges::copy(sandbox_.border_routers(area->index()), std::back_inserter(routers));
    }
    sort_unique(routers);
    std::erase_if(routers, [&](RouterId router) { return has_failed(router); });
    return routers;
  }

  /// Appends the edits that bring one router's summaries into one area up to date, for the given destinations and the
  /// ranges over them.
  void summarise(BorderRouter& router, AreaIndex into, std::vector<Prefix> destinations, Alteration& edits) {
    const Area& area = altered_.area(into);
    const auto vertex = area.find_router(router.id());
    if (!vertex || !area.state(*vertex).traits.border) return;
    for (std::size_t at = 0, given = destinations.size(); at < given; ++at) {
      if (const auto* range = router.range_over(into, destinations[at])) destinations.push_back(range->prefix);
    }
    sort_unique(destinations);
    for (const Prefix& destination : destinations) {
      const std::optional<Metric> wanted = router.summary_with(routes_after(router.id()), into, destination);
      if (wanted == summary_metric(altered_, router.id(), into, destination)) continue;
      for_each_summary(altered_, router.id(), into, destination, [&](const Origin& summary) {
        edits.adverts.push_back({into, altered_.advert_of(summary), false});
      });
      const AdvertTraits traits{.kind = AdvertKind::summary, .extended = !area.state(*vertex).legacy};
      if (wanted) edits.adverts.push_back({into, {destination, *wanted, VertexKey::of(router.id()), traits}, true});
    }
  }

  /// A change spreads from its area into the backbone, and from there into the other areas. Transit areas feed it back
  /// (RFC 2328 §16.3), so the rounds go on until no summary changes. The first round also takes the destinations whose
  /// paths have moved. Each later round takes only those whose summaries the round before edited.
  void follow_summaries() {
    const std::vector<RouterId> routers = borders_to_recompute();
    std::vector<Prefix> edited = destinations_edited_by(original_, all_edits_);
    constexpr int kMaxRounds = 64;
    for (int round = 0; round == 0 || !edited.empty(); ++round) {
      if (round == kMaxRounds) throw std::runtime_error("the border routers' summaries do not settle after the change");
      Alteration edits;
      for (const RouterId id : routers) {
        BorderRouter& router = border(id);
        std::vector<Prefix> destinations = edited;
        if (round == 0) {
          std::ranges::copy(router.routes().destinations_moved_in(routes_after(id)), std::back_inserter(destinations));
        }
        sort_unique(destinations);
        for (const AreaIndex into : router.areas()) summarise(router, into, destinations, edits);
      }
      edited = destinations_edited_by(original_, edits);
      apply(edits);
    }
  }

  Sandbox& sandbox_;
  const Domain& original_;
  Domain& altered_;
  const Following& following_;
  Alteration all_edits_;
  std::vector<Alteration> undo_log_;
  /// The border routers' routes in the altered domain, computed on demand.
  std::map<RouterId, RouteProbe> routes_after_;
};

}  // namespace

void with_reconverged(Sandbox& sandbox, Domain& copy, const Alteration& change, const Following& following,
                      const std::function<void(const Domain& altered, const Alteration& all_edits)>& inspect) {
  Reconvergence reconvergence(sandbox, copy, following);
  inspect(copy, reconvergence.run(change));
  reconvergence.undo();
}

}  // namespace weir::spf
