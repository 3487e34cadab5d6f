#include "query/neighborhood.hpp"

#include "analysis/drain/drains.hpp"
#include "analysis/inspect/cables.hpp"
#include "base/sort_unique.hpp"

namespace weir::query {
namespace {

using spf::Area;
using spf::VertexId;
using spf::VertexKey;

/// These limits keep the map legible on one screen.
constexpr std::size_t kMostInAWhole = 1000, kMostUnfolded = 80, kMostInAPart = 20;
constexpr std::size_t kFanOut = 6, kOpenFanOut = 60, kLeastFolded = 6, kMostParallel = 4, kMostLinks = 5000;

/// A vertex's name across areas, in a form that sorts.
using Name = std::tuple<bool, std::uint32_t, std::uint32_t>;
Name name_for(const VertexKey& key) { return {key.network, key.id, key.interface}; }
VertexKey key_for(const Name& name) { return {std::get<1>(name), std::get<2>(name), std::get<0>(name)}; }

class MapChooser {
 public:
  MapChooser(const spf::Domain& domain, const MapRequest& request) : domain_(domain), request_(request) {
    for (const VertexKey& key : request.open) opened_.insert(name_for(key));
  }

  Neighborhood run() {
    const std::optional<VertexKey> start = survey();
    for (const auto& keys : {request_.focus, request_.open}) {
      for (const VertexKey& key : keys) for_each_place(key, [&](const Area&, VertexId) { choose(name_for(key)); });
    }
    if (map_.whole) {
      choose_all();
    } else {
      if (order_.empty() && start) choose(name_for(*start));
      spread();
    }
    for (const Name& name : order_) describe(name);
    return std::move(map_);
  }

 private:
  struct Neighbor {
    Name name;
    bool shut_down = false;
    bool spoke = false;
    std::uint32_t degree = 0;
  };

  template <typename Visit>
  void for_each_place(const VertexKey& key, Visit visit) const {
    for (const auto& area : domain_.areas()) {
      if (const auto vertex = area->graph().find(key)) visit(*area, *vertex);
    }
  }

  /// Counts the routers and links, decides whether to draw them all, and returns the best vertex to start from.
  std::optional<VertexKey> survey() {
    std::size_t vertices = 0;
    std::size_t arcs = 0;
    std::pair<std::pair<bool, std::uint32_t>, std::optional<VertexKey>> best;
    for (const auto& area : domain_.areas()) {
      const spf::Graph& graph = area->graph();
      arcs += graph.arc_count();
      for (std::uint32_t number = 0; number < graph.size(); ++number) {
        const VertexId vertex{number};
        vertices += area->state(vertex).present ? 1 : 0;
        if (!area->is_router(vertex)) continue;
        ++map_.routers;
        const auto flagged = [](const spf::Arc& arc) { return arc.flagged; };
        const std::pair rank(area->state(vertex).note_count != 0 && std::ranges::any_of(graph.arcs(vertex), flagged),
                             std::uint32_t{graph.extent(vertex).degree});
        if (!best.second || rank > best.first) best = {rank, graph.key(vertex)};
      }
    }
    map_.link_count = arcs / 2;
    // A dense mesh is unreadable however few its routers, so the links are limited too.
    map_.whole = vertices <= kMostInAWhole && map_.link_count <= 100 + 5 * vertices / 2;
    folds_ = vertices > kMostUnfolded;
    return best.second;
  }

  /// Lists each neighbour once. Neighbours across a link in shutdown come first, and then those with the most links.
  std::vector<Neighbor> neighbors_of(const Name& name) const {
    std::vector<Neighbor> all;
    for_each_place(key_for(name), [&](const Area& area, VertexId vertex) {
      const spf::Graph& graph = area.graph();
      for (const spf::Arc& arc : graph.arcs(vertex)) {
        const std::uint32_t degree = graph.extent(arc.to).degree;
        Neighbor& neighbor = all.emplace_back(Neighbor{name_for(graph.key(arc.to)), bool{arc.flagged}, false, degree});
        graph.for_each_arc(arc.to, vertex, [&](spf::ArcId back) { neighbor.shut_down |= graph.arc(back).flagged; });
        // A whole map does not fold a spoke of two hubs, since that would hide the path between the hubs.
        neighbor.spoke = degree <= (map_.whole ? 1 : 2) && !arc.to_network && !area.state(arc.to).traits.border;
      }
    });
    std::ranges::sort(all, {}, [](const Neighbor& neighbor) { return std::pair(neighbor.name, !neighbor.shut_down); });
    const auto same = [](const Neighbor& one, const Neighbor& other) { return one.name == other.name; };
    all.erase(std::unique(all.begin(), all.end(), same), all.end());
    if (!folds_ || static_cast<std::size_t>(std::ranges::count(all, true, &Neighbor::spoke)) < kLeastFolded) {
      for (Neighbor& neighbor : all) neighbor.spoke = false;
    }
    std::ranges::stable_sort(all, {},
                             [](const Neighbor& neighbor) { return std::pair(!neighbor.shut_down, ~neighbor.degree); });
    return all;
  }

  bool choose(const Name& name) {
    const bool fresh = chosen_.insert(name).second;
    if (fresh) order_.push_back(name);
    return fresh;
  }

  void choose_all() {
    std::set<Name> all;
    for (const auto& area : domain_.areas()) {
      for (std::uint32_t vertex = 0; vertex < area->graph().size(); ++vertex) {
        if (area->state(VertexId{vertex}).present) all.insert(name_for(area->graph().key(VertexId{vertex})));
      }
    }
    std::set<Name> folded;
    for (const Name& name : all) {
      for (const Neighbor& neighbor : neighbors_of(name)) {
        if (neighbor.spoke && !neighbor.shut_down && !opened_.contains(name)) folded.insert(neighbor.name);
      }
    }
    for (const Name& name : all) {
      if (!folded.contains(name)) choose(name);
      // A neighbour with no LSA is drawn too, so that a gap shows.
      for (const Neighbor& neighbor : neighbors_of(name)) {
        if (!folded.contains(neighbor.name) && order_.size() < 2 * kMostInAWhole) choose(neighbor.name);
      }
    }
  }

  /// Chooses the part of a large network to draw, by a breadth-first search with a limit on each vertex's fan-out.
  void spread() {
    for (const Name& name : opened_) {
      std::size_t added = 0;
      for (const Neighbor& neighbor : neighbors_of(name))
        added += added < kOpenFanOut && order_.size() < kMostInAWhole && choose(neighbor.name) ? 1 : 0;
    }
    const std::size_t most = order_.size() + kMostInAPart;
    for (std::size_t next = 0; next < order_.size() && order_.size() < most; ++next) {
      std::size_t added = 0;
      for (const Neighbor& neighbor : neighbors_of(order_[next])) {
        const bool room = added < (next == 0 ? 2 : 1) * kFanOut && order_.size() < most;
        // Spokes stay folded, except for a few whose links are in shutdown.
        const bool wanted = !neighbor.spoke || (neighbor.shut_down && added < kFanOut);
        if (room && wanted && choose(neighbor.name)) ++added;
      }
    }
  }

  void describe(const Name& name) {
    MapNode node{key_for(name)};
    for (const Neighbor& neighbor : neighbors_of(name)) {
      node.hidden += chosen_.contains(neighbor.name) ? 0 : 1;
      node.spokes += neighbor.spoke && !chosen_.contains(neighbor.name) ? 1 : 0;
    }
    for_each_place(node.key, [&](const Area& area, VertexId vertex) {
      node.present |= area.state(vertex).present;
      if (area.state(vertex).present) node.areas.push_back(area.id());
      if (!node.key.network) return add_links(area, vertex);
      domain_.prefixes().for_each_origin(spf::Anchor::of(area.index(), vertex), [&](const spf::Origin& origin) {
        node.prefix = domain_.prefixes().prefix(origin.prefix);
      });
    });
    std::ranges::sort(node.areas);
    map_.nodes.push_back(std::move(node));
  }

  void add_links(const Area& area, VertexId router) {
    const spf::Graph& graph = area.graph();
    std::vector<VertexId> far_ends;
    for (const spf::Arc& arc : graph.arcs(router)) {
      const bool listed_back = graph.cost(arc.to, router, request_.view).has_value();
      const bool first = arc.to_network || !listed_back || graph.key(router).id < graph.key(arc.to).id;
      if (first && chosen_.contains(name_for(graph.key(arc.to)))) far_ends.push_back(arc.to);
    }
    sort_unique(far_ends);
    for (const VertexId far : far_ends) {
      std::vector<spf::Cable> cables = cables_between(area, router, far);
      std::ranges::stable_sort(cables, {}, [&](const spf::Cable& cable) { return !is_flagged(graph, cable); });
      // If the two directions of a link cannot be paired, each is drawn as a link of its own.
      const std::size_t shown = std::min(cables.size(), kMostParallel);
      for (std::size_t at = 0; at < shown && map_.links.size() < kMostLinks; ++at) {
        map_.links.push_back(link_for(area, cables[at]));
        if (at + 1 == shown) map_.links.back().hidden_parallels = cables.size() - shown;
      }
    }
  }

  MapLink link_for(const Area& area, const spf::Cable& cable) {
    const spf::Graph& graph = area.graph();
    const spf::Arc& arc = graph.arc(cable.arc(graph));
    MapLink link{name_of(area, cable), graph.key(cable.far), {}, arc.cost[request_.view], {}, arc.live};
    spf::ArcAt flagged{cable.router, cable.arc(graph)};
    if (arc.to_network) link.back = arc.back[request_.view];
    if (cable.far_position) {
      const spf::ArcId back = graph.arc_at(cable.far, *cable.far_position);
      link.back = graph.arc(back).cost[request_.view];
      link.far_local = area.name_of(cable.far, graph.link(back)).local;
      if (!arc.flagged) flagged = {cable.far, back};
    }
    if (!is_flagged(graph, cable)) return link;
    link.drain = drains(sandbox_, area, {&flagged, 1}).front();
    mark_far_side(domain_, request_.full_neighbors, {&*link.drain, 1});
    return link;
  }

  const spf::Domain& domain_;
  const MapRequest& request_;
  spf::Sandbox sandbox_{domain_};
  std::set<Name> opened_;
  bool folds_ = false;
  std::set<Name> chosen_;
  std::vector<Name> order_;
  Neighborhood map_;
};

}  // namespace

Neighborhood neighborhood(const spf::Domain& domain, const MapRequest& request) {
  return MapChooser(domain, request).run();
}

}  // namespace weir::query
