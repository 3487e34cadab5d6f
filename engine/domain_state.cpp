#include "engine/domain_state.hpp"

namespace weir::engine {

std::shared_ptr<DomainVersion> DomainState::make_version() {
  auto version = std::make_shared<DomainVersion>();
  std::size_t items = domain.prefixes().size();
  for (const auto& area : domain.areas()) {
    version->shape += area->shape_version();
    items += area->graph().arc_count();
  }
  size.store(items * (1 + tables.size()), std::memory_order_relaxed);
  version->has_routers = domain.has_routers();
  if (!tables.empty()) {
    const std::shared_ptr<const spf::PrefixIndex> prefixes = domain.snapshot_of_prefixes();
    version->tables.reserve(tables.size());
    for (auto& [root, watched] : tables) version->tables.emplace_back(root, watched.table.snapshot(prefixes));
  }
  return version;
}

}  // namespace weir::engine
