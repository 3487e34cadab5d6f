// Makes a NIC deliver the frames that weir needs.
//
// Promiscuous mode alone will not do. On Intel's virtual functions it leaves out multicast (iavf) or is refused
// (ixgbevf), and the physical function may ignore it and report success. So each MAC address, multicast group and VLAN
// is also requested explicitly.
#pragma once

#include <span>

#include "speaker/config.hpp"

namespace weir::dataplane {

struct WantedFrames {
  /// True for a mirror port, whose frames are addressed to other hosts. The lists are then empty.
  bool all = true;
  /// The lists have no duplicates. A zero MAC address stands for the port's primary address.
  std::vector<tlv::MacAddress> unicast;
  std::vector<tlv::MacAddress> groups;
  /// The VLAN IDs of the outer tags.
  std::vector<std::uint16_t> vlans;
  bool has_two_tags = false;

  void add(const speaker::InterfaceConfig& interface);
};

/// A port's filters. Each call returns whether the driver agreed.
class FilterControls {
 public:
  virtual ~FilterControls() = default;

  virtual tlv::MacAddress primary_mac() const = 0;
  virtual bool enable_promiscuous() = 0;
  virtual bool enable_all_multicast() = 0;
  virtual bool join_groups(std::span<const tlv::MacAddress> groups) = 0;
  virtual bool add_mac(const tlv::MacAddress& mac) = 0;
  virtual bool replace_primary_mac(const tlv::MacAddress& mac) = 0;
  /// Also returns true if the port does not filter by VLAN.
  virtual bool add_vlan(std::uint16_t vlan) = 0;
  virtual bool stop_filtering_vlans() = 0;
};

/// Sets the filters. Returns a warning, with its remedy, for each kind of frame that the port may still keep out.
std::vector<std::string> open_filters(FilterControls& port, const WantedFrames& wanted);

}  // namespace weir::dataplane
