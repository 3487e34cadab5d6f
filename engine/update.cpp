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
  for (const Table& entry : tables_)
    entry.table->for_each_delta([&](const RouteDelta& delta) { visit(entry.root, delta); });
}

}  // namespace weir
