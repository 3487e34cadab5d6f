#include "speaker/interface_table.hpp"

#include <stdexcept>

#include "base/sort_unique.hpp"
#include "speaker/identities.hpp"

namespace weir::speaker {

InterfaceTable::InterfaceTable(Config config) {
  if (const auto shared = find_shared_router_id(config)) {
    throw std::invalid_argument("two OSPFv2 interfaces in one area have the router ID " + to_string(shared->router));
  }
  const std::vector<RouterId> ids = router_ids_of(config);
  for (std::uint32_t index = 0; index < ids.size(); ++index) {
    OspfDomain& domain = domains_[config.interfaces[index].domain];
    domain.interfaces.push_back(&interfaces_.emplace_back(std::move(config.interfaces[index]), index, ids[index],
                                                          domain, config.originates_router_lsa));
    domain.router_ids.push_back(ids[index]);
  }
  for (auto& entry : domains_) sort_unique(entry.second.router_ids);
}

const OspfDomain* InterfaceTable::find_domain(DomainId id) const {
  const auto found = domains_.find(id);
  return found != domains_.end() ? &found->second : nullptr;
}

}  // namespace weir::speaker
