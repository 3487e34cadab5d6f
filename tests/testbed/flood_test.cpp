// The packets of a generated network.
#include "testbed/topology/flood.hpp"

#include <gmock/gmock.h>

namespace weir::testbed {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(Flood, IsTheSameForTheSameSeedOnly) {
  const auto bytes = [](std::uint64_t seed) {
    Buffer all;
    Flood flood(generate(Shape::random, 200, seed), seed,
                [&](const dataplane::Frame& frame) { append(all, frame.bytes); });
    flood.come_up();
    flood.shut_down(flood.random_links(20));
    return all;
  };
  EXPECT_EQ(bytes(7), bytes(7));
  EXPECT_NE(bytes(7), bytes(8));
}

TEST(Flood, RefusesARouterThatNoLsaCanHold) {
  const auto star = [](std::uint32_t spokes) {
    Topology topology{spokes + 1};
    for (std::uint32_t spoke = 1; spoke <= spokes; ++spoke) topology.links.push_back({0, spoke, 1});
    Flood(topology, 1, [](const dataplane::Frame& /*frame*/) {}).come_up();
  };
  EXPECT_NO_THROW(star(5454));
  EXPECT_THAT([&] { star(5455); }, ThrowsMessage<std::length_error>(HasSubstr("10.0.0.1 has 5455 links")));
}

}  // namespace
}  // namespace weir::testbed
