#include "analysis/drain/cut_off.hpp"

#include <deque>
#include <numeric>

namespace weir::spf {
namespace {

/// The find of a union-find forest, with path halving.
std::size_t find_root(std::vector<std::size_t>& parents, std::size_t item) {
  while (parents[item] != item) item = parents[item] = parents[parents[item]];
  return item;
}

/// Breadth-first searches that grow side by side, and merge when they meet.
class ComponentSearch {
 public:
  ComponentSearch(const Graph& graph, const Removal* removal) : graph_(graph), removal_(removal) {}

  bool joins(VertexId from, const Arc& arc) const {
    return removal_ != nullptr ? removal_->keeps(from, arc) : arc.live;
  }

  /// The component that holds the vertex. If none does yet, a new search starts there.
  std::size_t component_at(VertexId vertex) {
    const auto [entry, inserted] = component_by_vertex_.try_emplace(vertex, components_.size());
    if (inserted) {
      parents_.push_back(components_.size());
      components_.push_back({{vertex}, {vertex}});
    }
    return find_root(parents_, entry->second);
  }

  std::size_t unite(std::size_t one, std::size_t other) {
    one = find_root(parents_, one);
    other = find_root(parents_, other);
    if (one == other) return one;
    if (members(one).size() < members(other).size()) std::swap(one, other);
    parents_[other] = one;
    const Component merged = std::exchange(components_[other], {});
    components_[one].members.insert(components_[one].members.end(), merged.members.begin(), merged.members.end());
    components_[one].frontier.insert(components_[one].frontier.end(), merged.frontier.begin(), merged.frontier.end());
    return one;
  }

  /// Grows the searches until all are complete, or all but one that is already larger than the others.
  void grow() {
    for (std::size_t limit = 2;; limit *= 2) {
      std::size_t growing = 0;
      std::size_t largest_complete = 0;
      std::size_t largest_growing = 0;
      for (const Component& component : components_) {
        growing += component.frontier.empty() ? 0 : 1;
        std::size_t& largest = component.frontier.empty() ? largest_complete : largest_growing;
        largest = std::max(largest, component.members.size());
      }
      if (growing == 0 || (growing == 1 && largest_growing > largest_complete)) return;
      for (std::size_t component = 0; component < components_.size(); ++component) {
        while (!components_[component].frontier.empty() && members(component).size() < limit) expand(component);
      }
    }
  }

  /// True if `one` has the better claim to be "the rest of the area": it is larger, or is as large and has the lower
  /// ID. find_stranded() breaks ties in the same way.
  bool outranks(std::size_t one, std::size_t other) const {
    if (members(one).size() != members(other).size()) return members(one).size() > members(other).size();
    const auto id_of = [&](VertexId vertex) { return std::pair(graph_.key(vertex).network, graph_.key(vertex).id); };
    return id_of(std::ranges::min(members(one), {}, id_of)) < id_of(std::ranges::min(members(other), {}, id_of));
  }

  std::size_t count() const { return components_.size(); }
  const std::vector<VertexId>& members(std::size_t component) const { return components_[component].members; }

 private:
  struct Component {
    std::vector<VertexId> members;
    /// The members whose arcs are still to be followed. The component is complete when this is empty.
    std::deque<VertexId> frontier;
  };

  void expand(std::size_t component) {
    const VertexId vertex = components_[component].frontier.front();
    components_[component].frontier.pop_front();
    for (const Arc& arc : graph_.arcs(vertex)) {
      if (!joins(vertex, arc) || !graph_.transits(vertex) || !graph_.transits(arc.to)) continue;
      const auto [entry, inserted] = component_by_vertex_.try_emplace(arc.to, component);
      if (!inserted) {
        component = unite(component, entry->second);
        continue;
      }
      components_[component].members.push_back(arc.to);
      components_[component].frontier.push_back(arc.to);
    }
  }

  const Graph& graph_;
  const Removal* removal_;
  std::unordered_map<VertexId, std::size_t> component_by_vertex_;
  std::vector<std::size_t> parents_;
  std::vector<Component> components_;
};

/// The searches leave out routers that forbid transit. Such a router is cut off once all its remaining neighbours are,
/// and is then added to the component of the first of them, or becomes a component by itself.
void add_routers_without_transit(const Graph& graph, const ComponentSearch& search,
                                 std::span<const std::pair<VertexId, VertexId>> pulled, CutOff& cut_off) {
  std::unordered_map<VertexId, std::size_t> component_of;
  std::set<VertexId> candidates;
  for (std::size_t component = 0; component < cut_off.components.size(); ++component) {
    for (const VertexId member : cut_off.components[component]) {
      component_of.emplace(member, component);
      for (const Arc& arc : graph.arcs(member)) {
        if (search.joins(member, arc) && !graph.transits(arc.to)) candidates.insert(arc.to);
      }
    }
  }
  for (const auto& [one, other] : pulled) candidates.insert({one, other});
  for (const VertexId router : candidates) {
    if (graph.transits(router)) continue;
    std::optional<std::size_t> component;
    bool attached = false;
    for (const Arc& arc : graph.arcs(router)) {
      if (!search.joins(router, arc) || !graph.transits(arc.to)) continue;
      const auto found = component_of.find(arc.to);
      attached |= found == component_of.end();
      if (!component && found != component_of.end()) component = found->second;
    }
    if (attached) continue;
    if (!component) cut_off.components.emplace_back();
    const std::size_t number = component.value_or(cut_off.components.size() - 1);
    cut_off.components[number].push_back(router);
    for (std::size_t at = 0; at < pulled.size(); ++at) {
      const bool at_this_link = pulled[at].first == router || pulled[at].second == router;
      if (at_this_link && std::ranges::count(cut_off.at_links[at], number) == 0) cut_off.at_links[at].push_back(number);
    }
  }
}

}  // namespace

CutOff find_cut_off(const Graph& graph, std::span<const std::pair<VertexId, VertexId>> pulled,
                    const std::function<bool(VertexId)>& together, const Removal* removal) {
  CutOff cut_off{.at_links = std::vector<std::vector<std::size_t>>(pulled.size())};
  if (std::ranges::all_of(pulled, [&](const auto& ends) { return together(ends.first) && together(ends.second); }))
    return cut_off;
  ComponentSearch search(graph, removal);
  std::optional<std::size_t> known_component;
  for (const auto& [one, other] : pulled) {
    for (const VertexId end : {one, other}) {
      const std::size_t component = search.component_at(end);
      if (together(end)) known_component = search.unite(component, known_component.value_or(component));
    }
  }
  search.grow();

  // The area may have been partitioned already, and then each of its parts keeps a largest component. This union-find
  // forest rejoins the components across the pulled links, with the largest of each part at the root.
  std::vector<std::size_t> largest(search.count());
  std::iota(largest.begin(), largest.end(), 0);
  for (const auto& [one, other] : pulled) {
    if (!graph.transits(one) || !graph.transits(other)) continue;
    std::size_t near = find_root(largest, search.component_at(one));
    std::size_t far = find_root(largest, search.component_at(other));
    if (near != far && search.outranks(far, near)) std::swap(near, far);
    largest[far] = near;
  }
  std::unordered_map<std::size_t, std::size_t> numbers;
  for (std::size_t at = 0; at < pulled.size(); ++at) {
    const std::array sides{search.component_at(pulled[at].first), search.component_at(pulled[at].second)};
    for (std::size_t side = 0; side < (sides[0] == sides[1] ? 1 : 2); ++side) {
      if (find_root(largest, sides[side]) == sides[side]) continue;
      const auto [number, inserted] = numbers.try_emplace(sides[side], cut_off.components.size());
      if (inserted) cut_off.components.push_back(search.members(sides[side]));
      cut_off.at_links[at].push_back(number->second);
    }
  }
  if (graph.no_transit_count() != 0) add_routers_without_transit(graph, search, pulled, cut_off);
  return cut_off;
}

}  // namespace weir::spf
