// The oracle's routing tables: RFC 2328 §16.1 to §16.4, with RFC 3101 §2.5.
#include "tests/support/oracle.hpp"

namespace weir::model {
namespace {

/// A routing table entry (RFC 2328 §11). One that has no hops and is not direct leads over a virtual link that is down.
struct Entry {
  RouteType type{};
  AreaId area{};
  Cost cost = 0;
  bool direct = false;
  std::set<NextHop> hops;
  Cost type2_cost = 0;
  /// The path to the ASBR or forwarding address is of the kind that §16.4.1 prefers.
  bool preferred = false;

  bool resolved() const { return direct || !hops.empty(); }
  auto rank() const { return std::tuple(type, type2_cost, !preferred, cost); }

  Entry extended(RouteType new_type, Cost metric) const { return {new_type, area, cost + metric, direct, hops}; }

  void add_paths(const Entry& other) {
    direct = direct || other.direct;
    hops.insert(other.hops.begin(), other.hops.end());
  }
};

/// Keeps the better of the table's entry and the new one. If they tie, it merges their next hops.
template <typename Key>
void add_candidate(std::map<Key, Entry>& table, const Key& key, const Entry& entry) {
  const auto [at, is_new] = table.try_emplace(key, entry);
  Entry& current = at->second;
  if (is_new || current.rank() < entry.rank()) return;
  if (entry.rank() < current.rank()) current = entry;
  current.add_paths(entry);
  current.area = std::max(current.area, entry.area);
}

template <typename Key>
const Entry* find(const std::map<Key, Entry>& table, const Key& key) {
  const auto found = table.find(key);
  return found != table.end() ? &found->second : nullptr;
}

class Calculation {
 public:
  Calculation(const Network& network, const std::map<AreaId, AreaGraph>& graphs, RouterId root, Metrics view)
      : network_(network), root_(root), view_(view) {
    // The backbone comes last, because its virtual links take their hops from the other areas.
    for (const auto& [area, graph] : graphs) {
      if (area != kBackbone) build_tree(area, graph);
    }
    build_tree(kBackbone, graphs.at(kBackbone));
    for (const auto& [area, tree] : trees_) add_intra_area_routes(area, tree);
    const std::set<Prefix> ranges = own_ranges();
    add_inter_area_routes();
    examine_transit_areas();
    const auto is_range = [&](const auto& row) { return ranges.contains(row.first); };
    const auto unresolved = [](const auto& row) { return !row.second.resolved(); };
    std::erase_if(table_, is_range);
    std::erase_if(table_, unresolved);
    std::erase_if(asbrs_, unresolved);
    add_external_routes();
    std::erase_if(table_, is_range);
  }

  std::vector<Route> routes() const {
    std::vector<Route> routes;
    for (const auto& [prefix, entry] : table_) {
      auto hops = std::make_shared<std::vector<NextHop>>();
      if (!entry.direct) hops->assign(entry.hops.begin(), entry.hops.end());
      routes.push_back({prefix, entry.type, entry.cost, entry.type2_cost, hops});
    }
    return routes;
  }

  std::vector<Oracle::InternalRoute> internal_routes() const {
    std::vector<Oracle::InternalRoute> routes;
    for (const auto& [prefix, entry] : table_) {
      if (entry.type <= RouteType::inter) routes.push_back({prefix, entry.type, entry.area, entry.cost, entry.hops});
    }
    for (const auto& [router, unused] : network_.routers) {
      const Entry* entry = router != root_ ? best_path_to_asbr({kBackbone, router}) : nullptr;
      if (entry != nullptr) routes.push_back({router, entry->type, entry->area, entry->cost, entry->hops});
    }
    return routes;
  }

 private:
  using Tree = std::map<Node, Entry>;

  // §16.1, first stage. Distances come first, and next hops then spread along all shortest paths until none changes.
  void build_tree(AreaId area, const AreaGraph& graph) {
    if (!graph.has(root_)) return;
    Tree tree;
    for (const auto& [node, cost] : graph.distances(root_, view_)) tree[node] = {RouteType::intra, area, cost};
    const Node root = node_of(root_);
    const auto shortest = [&](Node from, const Edge& edge) {
      return edge.to != root && tree.at(from).cost + edge.cost == tree.at(edge.to).cost;
    };
    tree.at(root).direct = true;
    for (const Edge& first : graph.edges(root_, root, view_)) {
      if (!shortest(root, first)) continue;
      Entry& next = tree.at(first.to);
      if (first.to.lan == nullptr) {
        next.hops.merge(hops_over(graph, *first.arc));
        continue;
      }
      next.direct = true;
      for (const Edge& second : graph.edges(root_, first.to, view_)) {
        if (!shortest(first.to, second)) continue;
        tree.at(second.to).hops.insert({address_of(*second.arc->end), second.to.router, first.arc->name.local});
      }
    }
    for (bool changed = true; changed;) {
      changed = false;
      for (const auto& [node, entry] : tree) {
        for (const Edge& edge : graph.edges(root_, node, view_)) {
          if (!shortest(node, edge)) continue;
          for (const NextHop& hop : entry.hops) changed = tree.at(edge.to).hops.insert(hop).second || changed;
        }
      }
    }
    trees_[area] = std::move(tree);
  }

  Address address_of(const End& end) const {
    return network_.is_v2() || network_.routers.at(end.router).link_lsas ? network_.address_on_link(end) : Address{};
  }

  // §16.1.1.
  std::set<NextHop> hops_over(const AreaGraph& graph, const Arc& arc) const {
    if (arc.name.type == tlv::LinkType::virtual_link) return hops_through_transit_areas(arc.to.router);
    NextHop hop{{}, arc.to.router, arc.name.local};
    if (!network_.is_v2()) {
      hop.address = address_of(*arc.true_remote);
    } else if (const Arc* back = link_back(graph, arc); back != nullptr && back->name.local.is_address) {
      hop.address = address_of(*back->end);
    }
    return {hop};
  }

  /// The other half of a link. If that is not known, a numbered link takes the neighbour's link back whose address is
  /// closest to its own.
  static const Arc* link_back(const AreaGraph& graph, const Arc& arc) {
    if (arc.remote != nullptr || !arc.name.local.is_address) return arc.remote;
    const auto gap = [&](const Arc& back) { return back.name.local.value ^ arc.name.local.value; };
    const Arc* nearest = nullptr;
    for (const Arc& back : graph.arcs()) {
      if (back.name.router != arc.to.router || back.to != node_of(arc.name.router) || back.name.type != arc.name.type)
        continue;
      if (nearest == nullptr || gap(back) < gap(*nearest)) nearest = &back;
    }
    return nearest;
  }

  std::set<NextHop> hops_through_transit_areas(RouterId endpoint) const {
    std::map<RouterId, Entry> best;
    for (const auto& [area, tree] : trees_) {
      const Entry* entry = find(tree, node_of(endpoint));
      if (entry != nullptr && sets_v_bit(root_, area)) add_candidate(best, endpoint, *entry);
    }
    return best[endpoint].hops;
  }

  bool sets_v_bit(RouterId router, AreaId area) const {
    return std::ranges::any_of(network_.links, [&](const Link& link) {
      return link.kind == LinkKind::virtual_link && link.transit_area == area &&
             std::ranges::any_of(link.ends, [&](const End& end) { return end.router == router && end.listed; });
    });
  }

  const Entry* router_entry(AreaId area, RouterId router) const {
    return trees_.contains(area) ? find(trees_.at(area), node_of(router)) : nullptr;
  }

  /// Returns nothing if the calculation must ignore the advertisement.
  std::optional<Cost> metric_of(const Advertisement& advertisement) const {
    const auto metric = advertisement.metric.in(network_.options.topology);
    if (!metric || *metric == kLsInfinity || (advertisement.no_unicast && !network_.is_v2())) return std::nullopt;
    return *metric;
  }

  // §16.1, step 4 and second stage.
  void add_intra_area_routes(AreaId area, const Tree& tree) {
    for (const auto& [node, entry] : tree) {
      if (node.lan != nullptr) {
        if (!loses_to_duplicate_lan(*node.lan, tree)) add_candidate(table_, node.lan->prefix, entry);
      } else if (network_.routers.at(node.router).as_boundary) {
        asbrs_[{node.router, area}] = entry;
      }
    }
    for (const auto& [origin, stub] : network_.stubs) {
      const Entry* router = origin.area == area ? find(tree, node_of(origin.router)) : nullptr;
      const auto metric = metric_of(stub);
      if (router != nullptr && metric)
        add_candidate(table_, origin.destination, router->extended(RouteType::intra, *metric));
    }
  }

  /// In OSPFv2, of two LANs with one prefix and one cost, only that with the higher Link State ID gives the route.
  bool loses_to_duplicate_lan(const Lan& lan, const Tree& tree) const {
    return network_.is_v2() && std::ranges::any_of(network_.lans, [&](const Lan& duplicate) {
             const Entry* entry = find(tree, Node{&duplicate});
             return entry != nullptr && duplicate.prefix == lan.prefix && entry->cost == tree.at({&lan}).cost &&
                    duplicate.members.front().address > lan.members.front().address;
           });
  }

  // The root's ranges, for §16.2 (3). They show as its summaries into the backbone that match no intra-area route.
  std::set<Prefix> own_ranges() const {
    std::set<Prefix> ranges;
    for (const auto& [origin, summary] : network_.summaries) {
      if (origin.area != kBackbone || origin.router != root_ || !metric_of(summary)) continue;
      if (!table_.contains(origin.destination)) ranges.insert(origin.destination);
    }
    return ranges;
  }

  /// Calls visit(destination, entry) for each summary in the area that passes §16.2 (1), (2) and (4).
  template <typename Summaries, typename Visit>
  void for_each_summary(const Summaries& summaries, AreaId area, Visit visit) const {
    for (const auto& [origin, summary] : summaries) {
      if (origin.area != area || origin.router == root_ || !network_.routers.at(origin.router).border) continue;
      const Entry* border = router_entry(area, origin.router);
      const auto metric = metric_of(summary);
      if (border != nullptr && metric) visit(origin.destination, border->extended(RouteType::inter, *metric));
    }
  }

  // §16.2.
  void add_inter_area_routes() {
    for (const auto& tree : trees_) {
      const AreaId area = tree.first;
      const bool backbone_only = trees_.size() > 1 && (trees_.contains(kBackbone) || network_.routers.at(root_).border);
      if (backbone_only && area != kBackbone) continue;
      for_each_summary(network_.summaries, area,
                       [&](const Prefix& to, const Entry& path) { add_candidate(table_, to, path); });
      for_each_summary(network_.asbr_summaries, area, [&](RouterId to, const Entry& path) {
        add_candidate(asbrs_, {to, area}, path);
      });
    }
  }

  // §16.3.
  void examine_transit_areas() {
    const auto improve = [](auto& table, const auto& key, const Entry& path) {
      const auto found = table.find(key);
      if (found == table.end() || found->second.area != kBackbone || found->second.cost < path.cost) return;
      Entry& current = found->second;
      if (path.cost < current.cost) current = {current.type, kBackbone, path.cost};
      current.add_paths(path);
    };
    for (const auto& [area, tree] : trees_) {
      if (area == kBackbone || !can_carry_transit(area, tree)) continue;
      for_each_summary(network_.summaries, area,
                       [&](const Prefix& to, const Entry& path) { improve(table_, to, path); });
      for_each_summary(network_.asbr_summaries, area,
                       [&](RouterId to, const Entry& path) { improve(asbrs_, std::pair(to, kBackbone), path); });
    }
  }

  bool can_carry_transit(AreaId area, const Tree& tree) const {
    return std::ranges::any_of(
        tree, [&](const auto& row) { return row.first.lan == nullptr && sets_v_bit(row.first.router, area); });
  }

  // §16.4.1.
  bool is_preferred(const Entry& path) const {
    const bool compatible = network_.options.rfc1583_compatibility && network_.is_v2();
    return !compatible && path.type == RouteType::intra && path.area != kBackbone;
  }

  /// True if an external that was flooded in `scope` may use this path (RFC 3101 §2.5 (3)).
  bool may_use(AreaId scope, const Entry& path) const {
    if (scope == kBackbone) return network_.areas.at(path.area) == AreaKind::normal;
    return path.area == scope && path.type == RouteType::intra;
  }

  const Entry* best_path_to_asbr(const Origin<Prefix>& origin) const {
    const auto rank = [&](const Entry& path) { return std::tuple(!is_preferred(path), path.cost, ~raw(path.area)); };
    const Entry* best = nullptr;
    for (const auto& [key, path] : asbrs_) {
      if (key.first != origin.router || !may_use(origin.area, path)) continue;
      if (best == nullptr || rank(path) < rank(*best)) best = &path;
    }
    return best;
  }

  const Entry* longest_internal_match(const Address& address) const {
    const Entry* match = nullptr;
    // Of the prefixes that hold an address, the longest sorts last.
    for (const auto& [prefix, entry] : table_) {
      if (entry.type <= RouteType::inter && prefix.contains(address)) match = &entry;
    }
    return match;
  }

  // §16.4.
  void add_external_routes() {
    for (const auto& [origin, external] : network_.externals) {
      const auto metric = metric_of(external);
      const Entry* path = best_path_to_asbr(origin);
      if (!metric || origin.router == root_ || path == nullptr || !network_.routers.at(origin.router).speaks())
        continue;
      const bool nssa_default = origin.area != kBackbone && origin.destination.length() == 0;
      if (nssa_default && !external.propagate && network_.routers.at(root_).border) continue;
      if (external.forwarding_address) path = longest_internal_match(external.forwarding_address);
      if (path == nullptr || !may_use(origin.area, *path)) continue;

      Entry route = external.type2 ? path->extended(RouteType::ext2, 0) : path->extended(RouteType::ext1, *metric);
      route.type2_cost = external.type2 ? *metric : 0;
      route.preferred = is_preferred(*path);
      if (route.direct) route.hops.insert({external.forwarding_address});
      route.direct = false;
      add_candidate(table_, origin.destination, route);
    }
  }

  const Network& network_;
  RouterId root_;
  Metrics view_;
  std::map<AreaId, Tree> trees_;
  std::map<Prefix, Entry> table_;
  std::map<std::pair<RouterId, AreaId>, Entry> asbrs_;
};

}  // namespace

std::vector<Route> Oracle::routes(RouterId root, Metrics view) const {
  return Calculation(network_, graphs_, root, view).routes();
}

std::vector<Oracle::InternalRoute> Oracle::internal_routes(RouterId root) const {
  return Calculation(network_, graphs_, root, Metrics::advertised).internal_routes();
}

}  // namespace weir::model
