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

TEST(Flood, CountsTheInstancesOfEachLsaAndNamesTheRemoteEnd) {
  Flood flood(network_of(3, {{1, 2, 5}, {0, 1, 7}}), 1, [](const dataplane::Frame& /*frame*/) {});
  flood.come_up();
  flood.shut_down(std::array{first_end(1)});
  EXPECT_EQ(tlv::Lsa{flood.next_router_lsa(NodeId{0})}.sequence(), tlv::kInitialSequence + 2);
  EXPECT_EQ(tlv::Lsa{flood.next_router_lsa(NodeId{1})}.sequence(), tlv::kInitialSequence + 1);
  EXPECT_EQ(tlv::Lsa{flood.next_extended_link_lsa(first_end(0), true)}.sequence(), tlv::kInitialSequence);
  const std::uint32_t neighbor = raw(nth_router_id(1));
  EXPECT_EQ(flood.next_extended_link_lsa(first_end(1), false),
            tlv::v2::extended_link_lsa(
                {.router = nth_router_id(0), .id = 1, .sequence = tlv::kInitialSequence + 1},
                {.id = neighbor, .data = 1, .remote_address = neighbor, .interface_ids = tlv::InterfaceIds{1, 2}}));
}

TEST(Flood, RefusesARouterThatNoLsaCanHold) {
  const auto star = [](std::uint32_t spokes) {
    std::vector<Edge> edges;
    for (std::uint32_t spoke = 1; spoke <= spokes; ++spoke) edges.push_back({0, spoke, 1});
    Flood(network_of(spokes + 1, edges), 1, [](const dataplane::Frame& /*frame*/) {}).come_up();
  };
  EXPECT_NO_THROW(star(5454));
  EXPECT_THAT([&] { star(5455); }, ThrowsMessage<std::length_error>(HasSubstr("10.0.0.1 has 5455 links")));
}

}  // namespace
}  // namespace weir::testbed
