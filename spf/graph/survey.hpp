// The connected components of an area, called its parts, and the one-way links that lead out of them. Flooding does not
// cross from one part to another, so the LSAs of a part that weir does not hear may be out of date.
#pragma once

#include <memory>
#include <mutex>

#include "spf/graph/graph.hpp"

namespace weir::spf {

class Area;

/// Two vertices are in the same part if a chain of two-way links joins them, in any topology.
class Survey {
 public:
  explicit Survey(const Area& area);

  /// A link that only one end lists, to a vertex in another part or with no LSA.
  struct LooseEnd {
    VertexId from{};
    VertexId to{};
  };

  /// The number of the vertex's part. A vertex with no LSA is alone in a part, which has no routers.
  std::uint32_t part_of(VertexId vertex) const { return parts_[raw(vertex)]; }
  /// The number of routers in each part.
  std::span<const std::uint32_t> router_counts() const { return router_counts_; }
  std::span<const LooseEnd> loose_ends() const { return loose_ends_; }

 private:
  std::vector<std::uint32_t> parts_;
  std::vector<std::uint32_t> router_counts_;
  std::vector<LooseEnd> loose_ends_;
};

/// Keeps an area's last survey. Any number of the area's readers may use it at once.
class SurveyCache {
 public:
  /// Surveys the area anew unless `version` is the same as at the last call.
  std::shared_ptr<const Survey> get(const Area& area, std::uint64_t version);

 private:
  std::mutex mutex_;
  std::shared_ptr<const Survey> survey_;
  std::uint64_t version_ = 0;
};

}  // namespace weir::spf
