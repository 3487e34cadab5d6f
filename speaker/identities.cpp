#include "speaker/identities.hpp"

#include <map>
#include <set>

namespace weir::speaker {
namespace {

using AreaOfDomain = std::pair<DomainId, AreaId>;

bool needs_unique_id(const Config& config, const InterfaceConfig& interface) {
  return config.originates_router_lsa && interface.domain.protocol == Protocol::ospfv2;
}

/// The interface's router ID if it does not get the speaker's.
RouterId fallback_id(const InterfaceConfig& interface) {
  return interface.router != RouterId{} ? interface.router : RouterId{interface.address.words[0]};
}

}  // namespace

std::vector<RouterId> router_ids_of(const Config& config) {
  // An interface whose address is the speaker's ID has the first claim to that ID, since it has no other to fall back
  // on.
  std::set<AreaOfDomain> taken;
  for (const InterfaceConfig& interface : config.interfaces) {
    if (needs_unique_id(config, interface) && fallback_id(interface) == config.router) {
      taken.emplace(interface.domain, interface.area);
    }
  }
  std::vector<RouterId> ids;
  ids.reserve(config.interfaces.size());
  for (const InterfaceConfig& interface : config.interfaces) {
    const bool uses_speaker_id =
        interface.router == RouterId{} &&
        (!needs_unique_id(config, interface) || taken.emplace(interface.domain, interface.area).second);
    ids.push_back(uses_speaker_id ? config.router : fallback_id(interface));
  }
  return ids;
}

std::optional<SharedRouterId> find_shared_router_id(const Config& config) {
  const std::vector<RouterId> ids = router_ids_of(config);
  std::map<std::pair<AreaOfDomain, RouterId>, std::size_t> holders;
  for (std::size_t at = 0; at < ids.size(); ++at) {
    const InterfaceConfig& interface = config.interfaces[at];
    if (!needs_unique_id(config, interface)) continue;
    const auto [holder, is_first] = holders.try_emplace({{interface.domain, interface.area}, ids[at]}, at);
    if (!is_first) return SharedRouterId{holder->second, at, ids[at]};
  }
  return std::nullopt;
}

}  // namespace weir::speaker
