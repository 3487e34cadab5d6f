// The fall-backs for a NIC that refuses promiscuous mode, tested on a fake NIC.
#include "dataplane/port/receive_filter.hpp"

#include <gmock/gmock.h>

#include <set>

namespace weir::dataplane {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using tlv::MacAddress;

constexpr MacAddress kBurntIn{2, 0, 0, 0, 0, 1}, kConfigured{2, 0, 0, 0, 0, 2}, kStranger{2, 0, 0, 0, 0, 3};
constexpr MacAddress kAllSpfRoutersV2{0x01, 0x00, 0x5e, 0, 0, 5}, kAllSpfRoutersV3{0x33, 0x33, 0, 0, 0, 5};
constexpr MacAddress kSolicitedNode{0x33, 0x33, 0xff, 0x12, 0x34, 0x56};

/// By default this is an untrusted virtual function, which passes only the addresses and VLANs explicitly requested.
class NicDouble : public FilterControls {
 public:
  enum class Promiscuous : std::uint8_t { refused, ignored, unicast_only };

  bool delivers(const MacAddress& destination, std::uint16_t vlan = 0) const {
    if (vlan != 0 && filters_vlans_ && !vlans_.contains(vlan)) return false;
    return destination == primary_ || addresses_.contains(destination) ||
           ((destination[0] & 1) != 0 ? all_multicast_ : all_unicast_);
  }

  MacAddress primary_mac() const override { return primary_; }
  bool enable_promiscuous() override {
    all_unicast_ = promiscuous == Promiscuous::unicast_only;
    return promiscuous != Promiscuous::refused;
  }
  bool enable_all_multicast() override { return all_multicast_ = has_all_multicast; }
  bool join_groups(std::span<const MacAddress> groups) override {
    if (joins_groups) addresses_.insert(groups.begin(), groups.end());
    return joins_groups;
  }
  bool add_mac(const MacAddress& mac) override { return adds_macs && addresses_.insert(mac).second; }
  bool replace_primary_mac(const MacAddress& mac) override {
    if (replaces_mac) primary_ = mac;
    return replaces_mac;
  }
  bool add_vlan(std::uint16_t vlan) override { return adds_vlans && vlans_.insert(vlan).second; }
  bool stop_filtering_vlans() override {
    filters_vlans_ = !all_unicast_;
    return true;
  }

  Promiscuous promiscuous = Promiscuous::refused;
  bool has_all_multicast = false;
  bool joins_groups = true;
  bool adds_macs = true;
  bool replaces_mac = false;
  bool adds_vlans = true;

 private:
  MacAddress primary_ = kBurntIn;
  std::set<MacAddress> addresses_;
  std::set<std::uint16_t> vlans_;
  bool all_unicast_ = false;
  bool all_multicast_ = false;
  bool filters_vlans_ = true;
};

class ReceiveFilter : public testing::Test {
 protected:
  void SetUp() override {
    wanted_.add({.segment = {.vlan = 100}, .mac = kConfigured, .address = Address::parse("192.0.2.2").value()});
    wanted_.add({.mac = kConfigured, .address = Address::parse("fe80::12:3456").value()});
  }

  void expect_all_is_delivered() const {
    for (const MacAddress& mac : {kAllSpfRoutersV2, kConfigured}) EXPECT_TRUE(nic_.delivers(mac, 100));
    for (const MacAddress& mac : {kAllSpfRoutersV3, kSolicitedNode, kConfigured}) EXPECT_TRUE(nic_.delivers(mac));
  }

  NicDouble nic_;
  WantedFrames wanted_;
};

TEST_F(ReceiveFilter, AsksForEachThingByNameWhateverPromiscuousModeSays) {
  using enum NicDouble::Promiscuous;
  for (const auto mode : {refused, ignored, unicast_only}) {
    nic_ = {};
    nic_.promiscuous = mode;
    EXPECT_THAT(open_filters(nic_, wanted_), IsEmpty());
    expect_all_is_delivered();
    EXPECT_EQ(nic_.delivers(kStranger), mode == unicast_only);
  }
}

TEST_F(ReceiveFilter, FallsBackToAllMulticastAndToReplacingItsMac) {
  nic_.joins_groups = nic_.adds_macs = false;
  nic_.has_all_multicast = nic_.replaces_mac = true;
  EXPECT_THAT(open_filters(nic_, wanted_), IsEmpty());
  expect_all_is_delivered();
}

TEST_F(ReceiveFilter, KeepsItsOwnMacWhileAnInterfaceUsesThat) {
  nic_.adds_macs = false;
  nic_.replaces_mac = true;
  wanted_.add({.address = Address::parse("198.51.100.2").value()});
  EXPECT_THAT(open_filters(nic_, wanted_), ElementsAre(HasSubstr("the MAC address 02:00:00:00:00:02")));
  EXPECT_TRUE(nic_.delivers(kBurntIn));
}

TEST_F(ReceiveFilter, APromiscuousPortNeedsNoVlanFilter) {
  nic_.promiscuous = NicDouble::Promiscuous::unicast_only;
  nic_.adds_vlans = nic_.adds_macs = false;
  EXPECT_THAT(open_filters(nic_, wanted_), IsEmpty());
  expect_all_is_delivered();
}

TEST_F(ReceiveFilter, WarnsOfEachThingThatNothingGets) {
  nic_.joins_groups = nic_.adds_macs = nic_.adds_vlans = false;
  const std::vector<std::string> warnings = open_filters(nic_, wanted_);
  EXPECT_THAT(warnings,
              ElementsAre(HasSubstr("may hear no Hello"), HasSubstr("02:00:00:00:00:02"), HasSubstr("VLAN 100")));
  EXPECT_THAT(warnings, testing::Each(HasSubstr("trust on")));
}

TEST_F(ReceiveFilter, AMirrorNeedsBothModes) {
  EXPECT_THAT(open_filters(nic_, {}),
              ElementsAre(HasSubstr("refuses promiscuous"), HasSubstr("refuses all-multicast")));
  nic_.promiscuous = NicDouble::Promiscuous::unicast_only;
  nic_.has_all_multicast = true;
  EXPECT_THAT(open_filters(nic_, {}), IsEmpty());
  EXPECT_TRUE(nic_.delivers(kStranger) && nic_.delivers(kAllSpfRoutersV2));
}

}  // namespace
}  // namespace weir::dataplane
