// The filters of a DPDK port.
#pragma once

#include "dataplane/port/receive_filter.hpp"

namespace weir::dataplane {

/// The port must be started. ethdev's control functions are not thread-safe.
class EthdevFilters : public FilterControls {
 public:
  explicit EthdevFilters(std::uint16_t port) : port_(port) {}

  tlv::MacAddress primary_mac() const override;
  bool enable_promiscuous() override;
  bool enable_all_multicast() override;
  bool join_groups(std::span<const tlv::MacAddress> groups) override;
  bool add_mac(const tlv::MacAddress& mac) override;
  bool replace_primary_mac(const tlv::MacAddress& mac) override;
  bool add_vlan(std::uint16_t vlan) override;
  bool stop_filtering_vlans() override;

 private:
  std::uint16_t port_;
};

}  // namespace weir::dataplane
