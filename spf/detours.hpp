// Answers, for many pairs of vertices at once, whether some path between them costs less than a given amount.
#pragma once

#include "spf/graph.hpp"

namespace weir::spf {

struct DetourQuery {
  VertexId from{};
  VertexId to{};
  /// One link's cost, or two links' across a LAN.
  std::uint32_t limit = 0;
};

enum class Detour : std::uint8_t { undecided, exists, none };

/// Decides every query, in parallel. Landmarks settle those whose limit is high, a small search from both ends those
/// whose limit is low, and one search from a shared end those around a hub. The rest get a search each.
std::vector<Detour> find_detours(const Graph& graph, Metrics view, std::span<const DetourQuery> queries);

}  // namespace weir::spf
