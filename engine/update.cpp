#include "engine/update.hpp"

#include "spf/routes/routing_table.hpp"

namespace weir {

BatchStats& BatchStats::operator+=(const BatchStats& other) {
  changes += other.changes;
  full_runs += other.full_runs;
  repairs += other.repairs;
  vertices_repaired += other.vertices_repaired;
  prefixes_recomputed += other.prefixes_recomputed;
  route_deltas += other.route_deltas;
  feed_time += other.feed_time;
  graph_time += other.graph_time;
  route_time += other.route_time;
  return *this;
}

void Update::for_each_delta(const std::function<void(const Root&, const RouteDelta&)>& visit) const {
  for (const auto& [root, table] : tables_) {
    for (std::size_t index = 0; index < table->delta_count(); ++index) visit(root, table->delta(index));
  }
}

}  // namespace weir
