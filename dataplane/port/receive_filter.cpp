#include "dataplane/port/receive_filter.hpp"

#include <fmt/format.h>

#include "base/sort_unique.hpp"
#include "speaker/link_layer.hpp"

namespace weir::dataplane {
namespace {

constexpr std::string_view kTrustAdvice = "If it is a virtual function, run `ip link set PF vf N trust on` on its host";

/// Returns the addresses that the port refused.
std::vector<tlv::MacAddress> add_macs(FilterControls& port, std::vector<tlv::MacAddress> macs) {
  const tlv::MacAddress primary = port.primary_mac();
  const bool primary_is_unused = std::erase(macs, primary) + std::erase(macs, tlv::MacAddress{}) == 0;
  std::erase_if(macs, [&](const tlv::MacAddress& mac) { return port.add_mac(mac); });
  if (primary_is_unused && !macs.empty() && port.replace_primary_mac(macs.back())) macs.pop_back();
  return macs;
}

}  // namespace

void WantedFrames::add(const speaker::InterfaceConfig& interface) {
  all = false;
  unicast.push_back(interface.mac);
  std::ranges::copy(groups_of(interface), std::back_inserter(groups));
  if (interface.segment.vlan != 0) vlans.push_back(interface.segment.vlan);
  has_two_tags |= interface.segment.inner_vlan != 0;
  sort_unique(unicast);
  sort_unique(groups);
  sort_unique(vlans);
}

std::vector<std::string> open_filters(FilterControls& port, const WantedFrames& wanted) {
  std::vector<std::string> warnings;
  const auto warn = [&](std::string_view text) { warnings.push_back(fmt::format("{}. {}", text, kTrustAdvice)); };
  const bool promiscuous = port.enable_promiscuous();
  if (wanted.all) {
    if (!promiscuous) warn("it refuses promiscuous mode, so it will miss the mirrored unicast packets");
    if (!port.enable_all_multicast()) warn("it refuses all-multicast mode, so it may miss the mirrored floods");
    return warnings;
  }
  if (!port.join_groups(wanted.groups) && !port.enable_all_multicast()) {
    warn("it can neither join OSPF's multicast groups nor take all multicast, so it may hear no Hello");
  }
  for (const tlv::MacAddress& mac : add_macs(port, wanted.unicast)) {
    if (promiscuous) continue;
    warn(fmt::format("it refuses both promiscuous mode and the MAC address {:02x}, so no adjacency will form there",
                     fmt::join(mac, ":")));
  }
  std::vector<std::uint16_t> refused = wanted.vlans;
  std::erase_if(refused, [&](std::uint16_t vlan) { return port.add_vlan(vlan); });
  if (!refused.empty() && !(port.stop_filtering_vlans() && promiscuous)) {
    warn(fmt::format("it refuses a filter for VLAN {}, so it may hear nothing there", fmt::join(refused, ", ")));
  }
  return warnings;
}

}  // namespace weir::dataplane
