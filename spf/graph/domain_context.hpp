// The settings and tables that all areas of a domain share.
#pragma once

#include <unordered_map>

#include "spf/graph/describe.hpp"
#include "spf/graph/prefix_table.hpp"

namespace weir::spf {

/// The sizes at which the algorithms for large networks take over. Tests lower them, to run those algorithms on small
/// networks.
struct Thresholds {
  /// The smallest limit on a graph's journal. Once a batch has changed more arcs than the limit, its new links are
  /// paired in bulk, and the trees get a full run instead of a repair.
  std::size_t min_journal_limit = 4096;
  /// A graph with more arcs than this, or four times as many if it is sparse, gets the large full run.
  std::size_t max_small_run_arcs = 8192;
  /// A repair gives up after taking this many vertices from its heap, and the changed region is recomputed instead.
  std::size_t max_repair_steps = 1024;
  /// The large full run's horizon (spf/tree/horizon.hpp), unless the run forecasts a nearer one. It must be above zero.
  Cost horizon = UINT64_MAX;
  /// Fewer roots than this each get a full run of their own, rather than sharing one (spf/tree/many_roots.hpp).
  std::size_t min_lane_roots = 32;
};

struct DomainContext {
  Describer describer;
  Thresholds thresholds;
  PrefixTable prefixes;
  /// For each router, the number of its Router Information LSAs of AS scope that claim support for the two-part metric.
  /// A router with no such LSA has no entry.
  std::unordered_map<RouterId, int> two_part_claims;
};

}  // namespace weir::spf
