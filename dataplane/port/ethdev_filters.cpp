#include "dataplane/port/ethdev_filters.hpp"

#include <rte_ethdev.h>

namespace weir::dataplane {
namespace {

rte_ether_addr ether_address(const tlv::MacAddress& mac) {
  rte_ether_addr address{};
  std::ranges::copy(mac, address.addr_bytes);
  return address;
}

}  // namespace

tlv::MacAddress EthdevFilters::primary_mac() const {
  rte_ether_addr address{};
  rte_eth_macaddr_get(port_, &address);
  return std::to_array(address.addr_bytes);
}

bool EthdevFilters::enable_promiscuous() { return rte_eth_promiscuous_enable(port_) == 0; }

bool EthdevFilters::enable_all_multicast() { return rte_eth_allmulticast_enable(port_) == 0; }

bool EthdevFilters::join_groups(std::span<const tlv::MacAddress> groups) {
  std::vector<rte_ether_addr> addresses(groups.size());
  std::ranges::transform(groups, addresses.begin(), ether_address);
  return rte_eth_dev_set_mc_addr_list(port_, addresses.data(), addresses.size()) == 0;
}

bool EthdevFilters::add_mac(const tlv::MacAddress& mac) {
  rte_ether_addr address = ether_address(mac);
  return rte_eth_dev_mac_addr_add(port_, &address, 0) == 0;
}

bool EthdevFilters::replace_primary_mac(const tlv::MacAddress& mac) {
  rte_ether_addr address = ether_address(mac);
  return rte_eth_dev_default_mac_addr_set(port_, &address) == 0;
}

bool EthdevFilters::add_vlan(std::uint16_t vlan) {
  return (rte_eth_dev_get_vlan_offload(port_) & RTE_ETH_VLAN_FILTER_OFFLOAD) == 0 ||
         rte_eth_dev_vlan_filter(port_, vlan, 1) == 0;
}

bool EthdevFilters::stop_filtering_vlans() {
  return rte_eth_dev_set_vlan_offload(port_, rte_eth_dev_get_vlan_offload(port_) & ~RTE_ETH_VLAN_FILTER_OFFLOAD) == 0;
}

}  // namespace weir::dataplane
