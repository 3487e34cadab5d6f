// Says which OSPF instance a packet belongs to, by its VLAN, VNI or port.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "tlv/ids.hpp"

namespace weir::dataplane {

constexpr std::uint32_t kMaxVlan = 4094;

/// Combines two VLAN tags into one number, which is greater than any single tag and easy to read in decimal.
constexpr std::uint32_t pair_number(std::uint32_t outer, std::uint32_t inner) { return outer * 10000 + inner; }

/// The labels that a packet arrived under.
struct Circuit {
  static constexpr std::uint32_t kNoVni = UINT32_MAX;

  std::uint32_t port = 0;
  std::uint32_t vni = kNoVni;
  /// The first two tags of the innermost Ethernet header that has any. Zero stands for none.
  std::uint16_t vlan = 0;
  std::uint16_t inner_vlan = 0;

  bool operator==(const Circuit&) const = default;
};

/// Uses the syntax of InstanceMap::add(), as in "port:0 vlan:100.20".
std::string to_string(const Circuit& circuit);

/// A rule with a number, such as `vlan:100=1`, wins over a bare rule, such as `vlan`. Within each kind, the VNI is
/// tried first, then the pair of VLAN tags, the outer tag, and the port. A packet that matches no rule is in
/// InstanceId::common.
class InstanceMap {
 public:
  /// Takes `vlan:100=1`, `vlan:100.20=2`, `vni:5000=3` or `port:0=4`. A bare `vlan`, `vni` or `port` makes each the
  /// instance of its own number, which for a pair of tags is outer * 10000 + inner. Throws InputError.
  void add(std::string_view rule);

  InstanceId instance_of(const Circuit& circuit) const;
  /// True if some frame on that port could belong to the instance.
  bool can_map_to(std::uint32_t port, InstanceId instance) const;

 private:
  enum class Label : std::uint8_t { vni, vlan, port };
  std::optional<InstanceId> find(Label label, std::uint32_t value) const;

  std::map<std::pair<Label, std::uint32_t>, InstanceId> rules_;
  bool each_vni_ = false;
  bool each_vlan_ = false;
  bool each_port_ = false;
};

}  // namespace weir::dataplane
