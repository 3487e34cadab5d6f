#include "spf/tree/contraction.hpp"

#include <numeric>

namespace weir::spf {
namespace {

constexpr std::uint32_t kNoArc = Contraction::kNoArc;
constexpr std::uint32_t kNoNumber = UINT32_MAX;

/// Both directions between two neighbours. Each of the two lists the edge once.
struct Edge {
  std::uint32_t other;
  std::uint32_t cost_out;
  std::uint32_t cost_in;
};

std::uint32_t capped_sum(std::uint32_t one, std::uint32_t other) { return std::min(one + other, kNoArc); }

/// What is left of the graph after some rounds. Its vertices are numbered from zero.
struct Remainder {
  std::uint32_t size() const { return static_cast<std::uint32_t>(vertices.size()); }
  std::uint32_t degree(std::uint32_t number) const { return first_edges[number + 1] - first_edges[number]; }
  std::span<const Edge> edges_of(std::uint32_t number) const {
    return {edges.data() + first_edges[number], degree(number)};
  }

  std::vector<VertexId> vertices;
  std::vector<std::uint32_t> first_edges{0};
  std::vector<Edge> edges;
};

/// Builds a Remainder one vertex after another, and merges parallel edges.
class RemainderBuilder {
 public:
  RemainderBuilder(std::size_t vertices, std::size_t expected_edges) : places_(vertices) {
    built_.vertices.reserve(vertices);
    built_.first_edges.reserve(vertices + 1);
    built_.edges.reserve(expected_edges);
  }

  void add_edge(const Edge& edge) {
    std::uint32_t& place = places_[edge.other];
    if (place <= built_.first_edges.back()) {
      built_.edges.push_back(edge);
      place = static_cast<std::uint32_t>(built_.edges.size());
      return;
    }
    Edge& known = built_.edges[place - 1];
    known.cost_out = std::min(known.cost_out, edge.cost_out);
    known.cost_in = std::min(known.cost_in, edge.cost_in);
  }
  void end_vertex(VertexId vertex) {
    built_.vertices.push_back(vertex);
    built_.first_edges.push_back(static_cast<std::uint32_t>(built_.edges.size()));
  }
  Remainder finish() { return std::move(built_); }

 private:
  Remainder built_;
  /// For each neighbour, one more than the place of the latest edge to it.
  std::vector<std::uint32_t> places_;
};

/// Copies the live arcs, with the vertices in breadth-first order. That keeps neighbours near each other in memory, and
/// lets one sweep carry a distance a long way. Sets `depth` to the most links that the search went from a start.
Remainder copy_breadth_first(const Graph& graph, Metrics view, std::uint32_t& depth) {
  RemainderBuilder builder(graph.size(), graph.arc_count());
  std::vector<std::uint32_t> numbers(graph.size(), kNoNumber);
  std::vector<std::pair<VertexId, std::uint32_t>> queue;
  queue.reserve(graph.size());
  const auto number_of = [&](VertexId vertex, std::uint32_t links) {
    if (numbers[raw(vertex)] == kNoNumber) {
      numbers[raw(vertex)] = static_cast<std::uint32_t>(queue.size());
      queue.emplace_back(vertex, links);
    }
    return numbers[raw(vertex)];
  };
  constexpr std::size_t kAhead = 8;
  for (std::uint32_t start = 0, next = 0; start < graph.size(); ++start) {
    for (number_of(VertexId{start}, 0); next < queue.size(); ++next) {
      if (next + 2 * kAhead < queue.size()) graph.prefetch_extent(queue[next + 2 * kAhead].first);
      if (next + kAhead < queue.size()) prefetch_span(graph.arcs(queue[next + kAhead].first));
      const auto [vertex, links] = queue[next];
      depth = std::max(depth, links);
      for (const Arc& arc : graph.arcs(vertex)) {
        if (!arc.live || arc.to == vertex) continue;
        builder.add_edge({number_of(arc.to, links + 1), graph.transits(vertex) ? arc.cost[view] : kNoArc,
                          graph.transits(arc.to) ? arc.back[view] : kNoArc});
      }
      builder.end_vertex(vertex);
    }
  }
  return builder.finish();
}

/// Chooses vertices of up to `max_degree`, of which no two are neighbours. Those of lower degree have the first claim.
std::vector<std::uint32_t> choose_to_take_out(const Remainder& graph, std::uint32_t max_degree) {
  std::vector<std::vector<std::uint32_t>> by_degree(max_degree + 1);
  for (std::uint32_t number = 0; number < graph.size(); ++number) {
    if (graph.degree(number) <= max_degree) by_degree[graph.degree(number)].push_back(number);
  }
  std::vector<std::uint32_t> chosen;
  std::vector<std::uint8_t> must_stay(graph.size());
  for (const std::vector<std::uint32_t>& candidates : by_degree) {
    for (const std::uint32_t number : candidates) {
      if (must_stay[number] != 0) continue;
      chosen.push_back(number);
      for (const Edge& edge : graph.edges_of(number)) must_stay[edge.other] = 1;
    }
  }
  return chosen;
}

/// Returns the graph without these vertices, and with a shortcut for each way through one of them.
Remainder take_out(const Remainder& graph, std::span<const std::uint32_t> chosen) {
  std::vector<std::uint32_t> new_numbers(graph.size());
  for (const std::uint32_t number : chosen) new_numbers[number] = kNoNumber;
  std::uint32_t kept = 0;
  for (std::uint32_t& number : new_numbers) number = number != kNoNumber ? kept++ : kNoNumber;

  RemainderBuilder builder(kept, graph.edges.size() + graph.edges.size() / 2);
  for (std::uint32_t number = 0; number < graph.size(); ++number) {
    if (new_numbers[number] == kNoNumber) continue;
    for (const Edge& edge : graph.edges_of(number)) {
      if (new_numbers[edge.other] != kNoNumber) {
        builder.add_edge({new_numbers[edge.other], edge.cost_out, edge.cost_in});
        continue;
      }
      for (const Edge& onward : graph.edges_of(edge.other)) {
        if (onward.other == number) continue;
        builder.add_edge({new_numbers[onward.other], capped_sum(edge.cost_out, onward.cost_out),
                          capped_sum(onward.cost_in, edge.cost_in)});
      }
    }
    builder.end_vertex(graph.vertices[number]);
  }
  return builder.finish();
}

/// Drops each edge that in both directions costs no less than some path of two arcs. Both of those arcs must cost more
/// than zero, so that each is cheaper than the one that is dropped, and no two edges can be dropped for each other.
void drop_useless_edges(Remainder& graph) {
  // A hub's neighbours would each scan all its edges.
  constexpr std::uint32_t kMaxMiddleDegree = 32;
  struct Detour {
    std::uint32_t cost_out = kNoArc;
    std::uint32_t cost_in = kNoArc;
  };
  const auto path_cost = [](std::uint32_t one, std::uint32_t other) {
    return one != 0 && other != 0 ? one + other : kNoArc;
  };
  std::vector<Detour> detours(graph.size());
  std::vector<std::uint32_t> first_edges(graph.size() + 1);
  std::vector<Edge> kept;
  kept.reserve(graph.edges.size());
  for (std::uint32_t number = 0; number < graph.size(); ++number) {
    const std::span<const Edge> edges = graph.edges_of(number);
    for (const Edge& edge : edges) detours[edge.other] = {};
    for (const Edge& edge : edges) {
      if (graph.degree(edge.other) > kMaxMiddleDegree) continue;
      for (const Edge& onward : graph.edges_of(edge.other)) {
        Detour& detour = detours[onward.other];
        detour.cost_out = std::min(detour.cost_out, path_cost(edge.cost_out, onward.cost_out));
        detour.cost_in = std::min(detour.cost_in, path_cost(onward.cost_in, edge.cost_in));
      }
    }
    std::ranges::copy_if(edges, std::back_inserter(kept), [&](const Edge& edge) {
      return edge.cost_out < detours[edge.other].cost_out || edge.cost_in < detours[edge.other].cost_in;
    });
    first_edges[number + 1] = static_cast<std::uint32_t>(kept.size());
  }
  graph.first_edges = std::move(first_edges);
  graph.edges = std::move(kept);
}

/// The graph before a round, and the vertices that the round took out of it.
struct Round {
  Remainder graph;
  std::vector<std::uint32_t> taken_out;
};

/// The last round stands for the core, and takes out all that is left.
std::vector<Round> contract(const Graph& original, Metrics view) {
  std::uint32_t depth = 0;
  Remainder graph = copy_breadth_first(original, view, depth);
  // A shallow graph needs few sweeps, and its shortcuts would rarely merge. So it loses only the vertices that add no
  // edge, such as spokes.
  const bool is_deep = depth > static_cast<std::uint32_t>(std::bit_width(graph.size()));
  const std::uint32_t max_degree = is_deep ? 8 : 3;
  const std::size_t max_edges = 2 * graph.edges.size();
  constexpr std::uint32_t kSmallCore = 32, kLeastShare = 16;
  std::vector<Round> rounds;
  while (graph.size() > kSmallCore && graph.edges.size() <= max_edges) {
    std::vector<std::uint32_t> chosen = choose_to_take_out(graph, max_degree);
    if (chosen.size() <= graph.size() / kLeastShare) break;
    Remainder rest = take_out(graph, chosen);
    if (is_deep) drop_useless_edges(rest);
    rounds.push_back({std::exchange(graph, std::move(rest)), std::move(chosen)});
    std::ranges::sort(rounds.back().taken_out);
  }
  std::vector<std::uint32_t> core(graph.size());
  std::iota(core.begin(), core.end(), 0);
  rounds.push_back({std::move(graph), std::move(core)});
  return rounds;
}

}  // namespace

Contraction::Contraction(const Graph& graph, Metrics view) : positions_(graph.size()) {
  std::vector<Round> rounds = contract(graph, view);
  std::ranges::reverse(rounds);
  core_size_ = rounds.front().graph.size();
  Position next = 0;
  std::size_t arc_count = 2 * kPadding;
  for (const auto& [before, taken_out] : rounds) {
    for (const std::uint32_t number : taken_out) {
      positions_[raw(before.vertices[number])] = next++;
      arc_count += before.degree(number);
    }
  }
  arcs_.resize(arc_count);
  costs_back_.resize(arc_count);
  first_arcs_.reserve(graph.size() + 1);
  std::uint32_t place = kPadding;
  for (const auto& [before, taken_out] : rounds) {
    for (const std::uint32_t number : taken_out) {
      first_arcs_.push_back(place);
      for (const Edge& edge : before.edges_of(number)) {
        arcs_[place] = {position_of(before.vertices[edge.other]), edge.cost_in};
        costs_back_[place++] = edge.cost_out;
      }
    }
  }
  first_arcs_.push_back(place);
}

}  // namespace weir::spf
