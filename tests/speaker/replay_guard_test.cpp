#include "speaker/replay_guard.hpp"

#include <gtest/gtest.h>

namespace weir::speaker {
namespace {

using namespace std::chrono_literals;
using enum tlv::PacketType;

constexpr bool kMulticast = true, kUnicast = false;

/// The parameter is whether numbers may repeat.
class Replays : public testing::TestWithParam<bool> {
 protected:
  bool admits(tlv::PacketType type, bool multicast, std::uint64_t number) {
    return !guard_.admit(type, multicast, {number, GetParam()}, now_);
  }

  ReplayGuard guard_;
  Timestamp now_ = 1000s;
};
INSTANTIATE_TEST_SUITE_P(, Replays, testing::Bool());

TEST_P(Replays, AHelloOrAMulticastMayOvertakeQueuedUpdates) {
  ASSERT_TRUE(admits(hello, kMulticast, 100));
  EXPECT_TRUE(admits(hello, kMulticast, 110));
  EXPECT_TRUE(admits(ls_update, kMulticast, 109));
  now_ += ReplayGuard::kReorderingTime - 1s;
  EXPECT_TRUE(admits(ls_update, kUnicast, 101));
  EXPECT_TRUE(admits(ls_update, kUnicast, 102));
  EXPECT_FALSE(admits(ls_update, kUnicast, 101)) << "one queue keeps its order";
  EXPECT_FALSE(admits(hello, kMulticast, 109));
}

TEST_P(Replays, OnlyRfc2328sNumbersMayRepeat) {
  ASSERT_TRUE(admits(hello, kMulticast, 100));
  ASSERT_TRUE(admits(ls_ack, kMulticast, 101));
  EXPECT_EQ(admits(ls_ack, kMulticast, 101), GetParam());
  EXPECT_EQ(admits(ls_ack, kUnicast, 101), GetParam());
}

TEST_P(Replays, AKindThatHasNotComeYetIsNoWayIn) {
  ASSERT_TRUE(admits(hello, kMulticast, 100));
  EXPECT_FALSE(admits(ls_request, kUnicast, 99)) << "it is from before the first Hello";
  for (std::uint64_t number = 110; number <= 130; number += 10) {
    ASSERT_TRUE(admits(hello, kMulticast, number));
    now_ += ReplayGuard::kReorderingTime;
  }
  EXPECT_FALSE(admits(ls_request, kUnicast, 105));
  EXPECT_TRUE(admits(ls_request, kUnicast, 125));
}

}  // namespace
}  // namespace weir::speaker
