// The fixture of most speaker tests: two routers on one link, in each version.
#pragma once

#include <gtest/gtest.h>

#include "tests/speaker/simulation.hpp"

namespace weir::speaker::test {

class Pair : public testing::TestWithParam<Protocol> {
 protected:
  static bool v2() { return GetParam() == Protocol::ospfv2; }
  static Version version() { return version_of(GetParam()); }
  static std::uint16_t router_type() { return v2() ? tlv::v2_type::kRouter : tlv::v3_type::kRouter; }
  static InterfaceConfig on(std::uint32_t router, std::uint32_t lan) { return interface_of(router, lan, GetParam()); }
  static Buffer sample(std::uint16_t v2_type, std::uint32_t router, std::uint32_t id = 1,
                       std::uint32_t sequence = tlv::kInitialSequence) {
    return sample_lsa(GetParam(), v2_type, router, id, sequence);
  }
  static std::uint16_t type_of(std::uint16_t v2_type) { return tlv::Lsa{sample(v2_type, 0)}.type(version()); }

  /// Changes both ends of the link, and starts them afresh.
  void configure(const std::function<void(InterfaceConfig& first, InterfaceConfig& second)>& change) {
    change(one.config.interfaces[0], two.config.interfaces[0]);
    net.restart(one);
    net.restart(two);
  }
  /// Puts router 3 on a second link of router 2.
  Node& add_third(const std::function<void(InterfaceConfig&)>& change = [](auto&) {}) {
    InterfaceConfig near = on(2, 1), far = on(3, 1);
    change(near);
    change(far);
    two.config.interfaces.push_back(near);
    net.restart(two);
    return net.add(3, {far});
  }
  /// Gives the node externals with IDs from 1 to `count`.
  void load(Node& node, std::uint32_t router, std::uint32_t count, std::uint32_t sequence = tlv::kInitialSequence) {
    for (std::uint32_t id = 1; id <= count; ++id) net.inject(node, sample(5, router, id, sequence));
  }
  /// The number of LSAs of area scope that one speaker originates.
  static std::size_t lsas_per_speaker() { return v2() ? 2 : 1; }

  /// The same number for a line of three speakers. In OSPFv2 the middle speaker has two router IDs.
  static std::size_t lsas_of_three_speakers() { return lsas_per_speaker() * (v2() ? 4 : 3); }

  Simulation net;
  Node& one = net.add(1, {on(1, 0)});
  Node& two = net.add(2, {on(2, 0)});
};

#define WEIR_IN_BOTH_VERSIONS(Suite)                                                     \
  INSTANTIATE_TEST_SUITE_P(, Suite, testing::Values(Protocol::ospfv2, Protocol::ospfv3), \
                           [](const auto& test) { return std::string(to_string(test.param)); })

}  // namespace weir::speaker::test
