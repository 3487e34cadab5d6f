#include "engine/domain_state.hpp"

namespace weir::engine {

void DomainState::publish(std::uint64_t number) {
  auto version = std::make_shared<DomainVersion>();
  version->number = number;
  for (const auto& area : domain.areas()) version->shape += area->shape_version();
  version->has_routers = domain.has_routers();
  if (!tables.empty()) {
    const std::shared_ptr<const spf::PrefixIndex> prefixes = domain.snapshot_of_prefixes();
    version->tables.reserve(tables.size());
    for (auto& [root, watched] : tables) version->tables.emplace_back(root, watched.table.snapshot(prefixes));
  }
  published.version = std::move(version);
}

}  // namespace weir::engine
