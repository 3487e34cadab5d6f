#include "tlv/names.hpp"

#include <map>

#include "tlv/lsa_v3.hpp"

namespace weir::tlv {
namespace {

using Names = std::map<std::uint32_t, std::string_view>;

std::string_view look_up(const Names& names, std::uint32_t code, std::string_view otherwise) {
  const auto found = names.find(code);
  return found != names.end() ? found->second : otherwise;
}

std::string_view v2_name(std::uint16_t type, std::uint32_t id) {
  static const Names kTypes{{v2_type::kRouter, "router"},     {v2_type::kNetwork, "network"},
                            {v2_type::kSummary, "summary"},   {v2_type::kAsbrSummary, "asbr-summary"},
                            {v2_type::kExternal, "external"}, {v2_type::kNssa, "nssa"}};
  static const Names kOpaqueTypes{{opaque_type::kTe, "te"},
                                  {opaque_type::kGrace, "grace"},
                                  {opaque_type::kRouterInfo, "router-information"},
                                  {opaque_type::kExtendedPrefix, "extended-prefix"},
                                  {opaque_type::kExtendedLink, "extended-link"}};
  const bool opaque = type >= v2_type::kLinkOpaque && type <= v2_type::kAsOpaque;
  return opaque ? look_up(kOpaqueTypes, id >> 24, "opaque") : look_up(kTypes, type, "unknown");
}

std::string_view v3_name(std::uint16_t type) {
  static const Names kOthers{{v3_type::kTe, "te"},
                             {v3_type::kGrace, "grace"},
                             {v3_type::kLinkRouterInfo, "router-information"},
                             {v3_type::kAreaRouterInfo, "router-information"},
                             {v3_type::kAsRouterInfo, "router-information"}};
  // A legacy type's name is the extended one's without the "e-".
  static const Names kExtended{{v3_type::kRouter, "e-router"},
                               {v3_type::kNetwork, "e-network"},
                               {v3_type::kInterAreaPrefix, "e-inter-area-prefix"},
                               {v3_type::kInterAreaRouter, "e-inter-area-router"},
                               {v3_type::kExternal, "e-external"},
                               {v3_type::kNssa, "e-nssa"},
                               {v3_type::kLink, "e-link"},
                               {v3_type::kIntraAreaPrefix, "e-intra-area-prefix"}};
  const std::string_view name = look_up(kExtended, v3::base_type(type), {});
  return name.empty() ? look_up(kOthers, type, "unknown") : name.substr(v3::base_type(type) == type ? 2 : 0);
}

}  // namespace

std::string_view lsa_name(Version version, std::uint16_t type, std::uint32_t id) {
  return version == Version::v2 ? v2_name(type, id) : v3_name(type);
}

std::string_view to_string(LinkType type) {
  constexpr std::array kNames{"unknown", "point-to-point", "transit", "stub", "virtual"};
  return kNames[raw(type) < kNames.size() ? raw(type) : 0];
}

}  // namespace weir::tlv

namespace weir {

std::vector<std::string_view> protocol_names() {
  std::vector<std::string_view> names;
  for (std::uint8_t number = 0; number <= raw(Protocol::ospfv3_ipv4_multicast); ++number)
    names.push_back(to_string(Protocol{number}));
  return names;
}

std::optional<Protocol> parse_protocol(std::string_view name) {
  const std::vector<std::string_view> names = protocol_names();
  const auto found = std::ranges::find(names, name);
  return found != names.end() ? std::optional(static_cast<Protocol>(found - names.begin())) : std::nullopt;
}

}  // namespace weir
