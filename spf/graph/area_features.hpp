// Decides whether the two features that need every router's support are in force in an area: the host bit
// (RFC 8770 §5) and the two-part metric (RFC 8042 §3.7).
#pragma once

#include <unordered_set>
#include <vector>

#include "spf/graph/domain_context.hpp"
#include "spf/graph/link_rules.hpp"
#include "spf/graph/vertex_table.hpp"

namespace weir::spf {

/// Routers claim each feature in their Router Information LSAs. This class keeps count of the routers that do not, so
/// that a batch need not look at every router to tell whether a feature has come into force or gone out of it.
class AreaFeatures {
 public:
  /// True if paths may pass through a router with these traits.
  bool allows_transit(const RouterTraits& traits) const {
    return !traits.not_forwarding && !(traits.host && host_bit_in_force_);
  }

  /// Applies a change to a Router Information LSA of area scope. Call recount() afterwards.
  void count_claims(VertexId router, const lsdb::Change& change, const Describer& describer);
  /// Records a change in a router's H bit.
  void follow_host_bit(VertexId router, bool was_set, bool is_set) {
    if (was_set) hosts_.erase(router);
    if (is_set) hosts_.insert(router);
  }
  /// Call this when a vertex's claims have changed, or it has come or gone.
  void recount(VertexId vertex, const Graph& graph, VertexTable& vertices, const DomainContext& context);
  /// If `changed`, the two-part metric is decided anew at the end of the batch.
  void note_two_part_inputs(bool changed) { two_part_inputs_changed_ |= changed; }

  // These two end a batch. Each edits the graph where its feature has come into force or gone out of it.
  void update_host_bit(Graph& graph, const VertexTable& vertices);
  void update_two_part_metric(Graph& graph, LinkRules& rules);

 private:
  /// How many of a router's Router Information LSAs claim each feature.
  struct Claims {
    int two_part_metric;
    int host_router;
  };

  std::vector<bool> reached_without_two_part(const Graph& graph, std::span<const VertexId> lans) const;

  /// This grows only as far as the last router that has made a claim.
  BigVector<Claims, VertexId> claims_;

  /// The routers that set the H bit.
  std::unordered_set<VertexId> hosts_;
  /// The number of vertices that have VertexState::lacks_host set.
  std::size_t lacking_host_count_ = 0;
  bool host_bit_in_force_ = false;

  BitSet<VertexId> lacking_two_part_;
  std::size_t lacking_two_part_count_ = 0;
  bool two_part_inputs_changed_ = false;
};

}  // namespace weir::spf
