// Answers, for many pairs of vertices at once, whether some path between them costs less than a given amount.
#pragma once

#include <memory>

#include "analysis/drain/max_link_metric.hpp"
#include "spf/graph/graph.hpp"

namespace weir::spf {

struct DetourQuery {
  VertexId from{};
  VertexId to{};
  /// One link's cost, or two links' across a LAN.
  std::uint32_t limit = 0;

  /// A search from its ends would not stay near them.
  bool is_high() const { return limit >= kMaxLinkMetric; }
};

enum class Detour : std::uint8_t { undecided, exists, none };

class Landmarks;

/// The graph must not change while it lives.
class DetourFinder {
 public:
  explicit DetourFinder(const Graph& graph);
  ~DetourFinder();

  /// Decides every query, in parallel. Landmarks settle those whose limit is high, short walks or a small search from
  /// both ends those whose limit is low, and one search from a shared end those around a hub. The rest get a search
  /// each. Ask about the enforced view first: its landmarks serve the advertised one too.
  std::vector<Detour> find(Metrics view, std::span<const DetourQuery> queries);

 private:
  const Graph& graph_;
  std::unique_ptr<Landmarks> landmarks_;
};

}  // namespace weir::spf
