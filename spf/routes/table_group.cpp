#include "spf/routes/table_group.hpp"

#include <tbb/parallel_for_each.h>

#include "spf/tree/many_roots.hpp"

namespace weir::spf {

void share_full_runs(const Domain& domain, std::span<RoutingTable* const> tables) {
  std::vector<Tree*> trees;
  for (const auto& area : domain.areas()) {
    if (tables.size() < area->context().thresholds.min_lane_roots) return;
    for (const Metrics view : {Metrics::advertised, Metrics::enforced}) {
      trees.clear();
      for (RoutingTable* table : tables) {
        if (Tree* tree = table->view() == view ? table->tree_due_a_full_run(*area) : nullptr) trees.push_back(tree);
      }
      if (!trees.empty()) ManyRoots(*area, view).run_trees(trees);
    }
  }
}

void update_tables(const Domain& domain, std::span<RoutingTable* const> tables, bool keep_deltas) {
  share_full_runs(domain, tables);
  if (tables.size() == 1) return tables.front()->update(keep_deltas);
  tbb::parallel_for_each(tables.begin(), tables.end(), [&](RoutingTable* table) { table->update(keep_deltas); });
}

}  // namespace weir::spf
