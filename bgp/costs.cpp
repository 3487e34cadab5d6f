#include "bgp/costs.hpp"

#include "bgp/message.hpp"

namespace weir::bgp {

std::array<std::uint32_t, 3> community_of_group(std::uint32_t as, std::string_view group) {
  // FNV-1a. Reflectors' configurations hold the result, so it must never change.
  std::uint32_t hash = 0x811c9dc5;
  for (const unsigned char letter : group) hash = (hash ^ letter) * 0x01000193;
  return {as, 9107, hash};
}

Route cost_route(std::uint32_t path_id, const std::array<std::uint32_t, 3>& community, const Prefix& next_hop,
                 std::uint32_t cost) {
  using namespace attribute;
  constexpr std::uint32_t kNoAdvertise = 0xffffff02;
  Route route;
  append8(route.nlri, raw(next_hop.family()));
  append32(route.nlri, path_id);
  append8(route.nlri, next_hop.length());
  const std::size_t end = route.nlri.size() + (next_hop.length() + 7) / 8;
  append(route.nlri, next_hop.address());
  route.nlri.resize(end);

  const auto add = [&](std::uint8_t flags, std::uint8_t type, std::span<const std::uint32_t> words) {
    append16(route.attribute, flags << 8 | type);
    append8(route.attribute, static_cast<std::uint32_t>(words.size_bytes()));
    for (const std::uint32_t word : words) append32(route.attribute, word);
  };
  add(kOptional, kMed, {&cost, 1});
  add(kOptional | kTransitive, kCommunities, {&kNoAdvertise, 1});
  add(kOptional | kTransitive, kLargeCommunities, community);
  return route;
}

}  // namespace weir::bgp
