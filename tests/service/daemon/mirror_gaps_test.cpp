#include "service/daemon/mirror_gaps.hpp"

#include <gmock/gmock.h>

#include "engine/request_view.hpp"
#include "testbed/topology/flood.hpp"
#include "tests/support/parked.hpp"
#include "tests/tools/program.hpp"

namespace weir::service {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;
using testing::Optional;
using Patience = MirrorGaps::Patience;

class Mirror : public testing::Test {
 protected:
  /// Delivers the Router-LSA of one of a customer's two routers, each of which names the other.
  void hear(std::uint32_t customer, std::uint32_t router) {
    testbed::Flood flood(testbed::network_of(2, {{0, 1, 1}}), 1, [](const Frame& /*frame*/) {});
    const auto captured = test::capture_of({}, {flood.next_router_lsa(testbed::NodeId{router})}, engine.clock() + 2s);
    Frame frame = captured.front().view();
    frame.instance = InstanceId{customer};
    engine.feed(frame);
    engine.sync();
  }
  std::optional<std::string> verdict(Patience patience = Patience::all) {
    return gaps.why_incomplete(engine, patience);
  }

  Engine engine{{.threads = 1, .background = false}};
  MirrorGaps gaps;
};

TEST_F(Mirror, IsCompleteOnlyWhileNoCustomerHasAGap) {
  EXPECT_THAT(verdict(), Optional(HasSubstr("no Router-LSA has been heard")));
  hear(1, 0);
  EXPECT_THAT(verdict(), Optional(HasSubstr("named but missing (10.0.0.2)")));
  hear(1, 1);
  EXPECT_EQ(verdict(), std::nullopt);
  hear(2, 1);
  EXPECT_THROW(verdict(Patience::none), WouldWait);
  EXPECT_THAT(verdict(Patience::some), Optional(HasSubstr("named but missing (10.0.0.1)")));
  EXPECT_THAT(verdict(Patience::none), Optional(HasSubstr("named but missing (10.0.0.1)")));
  hear(2, 0);
  EXPECT_EQ(verdict(), std::nullopt);
}

TEST_F(Mirror, ABusyCustomerKeepsItsVerdictAndDelaysNoOther) {
  for (const std::uint32_t customer : {1, 2}) hear(customer, 0);
  EXPECT_THAT(verdict(), Optional(HasSubstr("named but missing")));
  for (const std::uint32_t customer : {1, 2}) hear(customer, 1);
  const DomainId first{InstanceId{1}};
  {
    const test::Parked busy([&](const auto& park) { engine.what_if(first, [&](spf::WhatIf& /*trial*/) { park(); }); });
    EXPECT_THAT(verdict(Patience::some), Optional(HasSubstr("named but missing")));
  }
  EXPECT_EQ(verdict(Patience::some), std::nullopt);
}

}  // namespace
}  // namespace weir::service
