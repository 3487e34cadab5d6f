// A capture of a BGP-LS session as the commands' input.
#include "tests/bgp/feed_samples.hpp"
#include "tests/tools/command.hpp"

namespace weir::test {
namespace {

using namespace std::chrono_literals;

class LinkStateInput : public Command {
 protected:
  LinkStateInput() { sender.send(join({opening(), updates_of({ring_of(4)}), end_of_rib()})); }

  Result weir(const std::string& arguments) {
    return run("weir " + arguments + " --format tsv " + file_of(sender.capture));
  }
  std::string costs() { return weir("routes --root r1").columns({"cost"}); }
  void shut_down_first_link() {
    spf::HalfLink there = half_link(1, 2, 65535);
    there.flagged = true;
    sender.send(updates_of({{encoded(there), encoded(half_link(2, 1, 65535))}}), 5s);
  }

  TcpSender sender;
};

TEST_F(LinkStateInput, GivesRoutesChangesAndVerdicts) {
  EXPECT_EQ(costs(), "0\n10\n20\n10\n");
  EXPECT_EQ(weir("routes --root r1").err, "");
  EXPECT_EQ(weir("whatif --check --shutdown r1:r2").status, 0);
  shut_down_first_link();
  EXPECT_EQ(costs(), "0\n30\n20\n10\n");
  EXPECT_EQ(weir("drains").columns({"router", "neighbor", "state"}), "10.0.0.1 10.0.0.2 drained\n");
  EXPECT_EQ(weir("drains --check").status, 0);
  EXPECT_THAT(weir("routes --root 10.0.0.1 --changes").columns({"prefix", "old_cost", "cost"}),
              HasSubstr("10.0.0.2/32 10 30\n"));
}

TEST_F(LinkStateInput, PutsSegmentsInOrderOnAnyPort) {
  sender = TcpSender(1790);
  sender.send(join({opening(), updates_of({ring_of(4)}), end_of_rib()}));
  std::swap(sender.capture[3], sender.capture[6]);
  sender.capture.push_back(sender.capture[4]);
  EXPECT_EQ(costs(), "0\n10\n20\n10\n");
  EXPECT_EQ(weir("routes --root r1").err, "");
}

TEST_F(LinkStateInput, NeverPassesAGateWithAPartMissing) {
  shut_down_first_link();
  sender.capture.erase(sender.capture.begin() + 4);
  EXPECT_THAT(weir("links").err, HasSubstr("the capture lacks a part of the BGP-LS feed from 192.0.2.1"));
  EXPECT_EQ(weir("drains --check").status, 1);

  sender = TcpSender();
  sender.send(join({opening(), updates_of({ring_of(4)})}));
  shut_down_first_link();
  EXPECT_THAT(weir("links").err, HasSubstr("no End-of-RIB"));
  EXPECT_EQ(weir("drains --check").status, 1);
  EXPECT_EQ(weir("drains --check --allow-incomplete").status, 0);

  sender = TcpSender();
  sender.send(join({updates_of({ring_of(4)}), end_of_rib()}));
  EXPECT_THAT(weir("links").err, HasSubstr("the capture began after the OPEN"));
}

TEST_F(LinkStateInput, NoticesThatItsLastUpdateIsMissingOrCutOff) {
  const std::string gate = "whatif --check --shutdown r1:r2";
  sender.send(updates_of({.withdrawn = {encoded(half_link(3, 4, 10))}}), 1s, 1000);
  const CapturedFrame update = sender.capture.back();
  sender.acknowledge(1s);
  sender.capture.erase(sender.capture.end() - 2);
  EXPECT_THAT(weir(gate).err, HasSubstr("the capture lacks a part"));
  EXPECT_EQ(weir(gate).status, 1);

  constexpr std::size_t kHeaders = 54;
  sender.capture.back() = update;
  sender.capture.back().wire_length = static_cast<std::uint32_t>(update.bytes.size());
  sender.capture.back().bytes.resize(kHeaders);
  EXPECT_THAT(weir(gate).err, HasSubstr("the capture lacks a part"));
}

TEST_F(LinkStateInput, PassesNoGateOnASessionThatFailedOrEndedEarly) {
  const std::string gate = "whatif --check --shutdown r1:r2";
  const TcpSender before = sender;
  const auto end_with = [&](bgp::Error error) {
    Buffer notification;
    bgp::append_notification(notification, {error});
    sender = before;
    sender.send(notification, 1s);
  };
  end_with(bgp::Error::hold_timer_expired);
  EXPECT_EQ(weir(gate).status, 1);
  end_with(bgp::Error::shutdown);
  EXPECT_EQ(weir(gate).status, 0);
  sender.acknowledge(60s);
  EXPECT_EQ(weir(gate).status, 1);
  EXPECT_EQ(weir(gate + " --allow-incomplete").status, 0);
}

TEST_F(LinkStateInput, TrustsNeitherSideOfAPartition) {
  sender = TcpSender();
  std::vector<bgp::Route> routes = ring_of(4);
  for (const auto& link : {half_link(8, 9, 1), half_link(9, 8, 1)}) routes.push_back(encoded(link));
  sender.send(join({opening(), updates_of({routes}), end_of_rib()}));
  EXPECT_THAT(weir("check --link r1:r2").columns({"cause"}), HasSubstr("may-be-old"));
}

TEST_F(LinkStateInput, DoubtsAWayRoundThroughWhatMayBeAHostRouter) {
  sender.send(updates_of({{encoded(half_link(4, 1, 65535)), encoded(half_link(4, 3, 65535))}}));
  const Result failure = weir("whatif --check --fail r1:r2");
  EXPECT_EQ(failure.status, 1);
  EXPECT_THAT(failure.err, HasSubstr("host router"));
  EXPECT_EQ(weir("check --router r4 --accept-loss").status, 0);
}

TEST_F(LinkStateInput, SaysThatIsIsIsSkipped) {
  const Buffer is_is = updates_of({{{hex("0001 0017 02 0000000000000000 0100 000a 0203 0006 010203040506")}}});
  sender.send(is_is);
  EXPECT_THAT(weir("links").err, HasSubstr("1 BGP-LS NLRI was skipped: weir reads OSPF, and not IS-IS"));
  sender = TcpSender();
  sender.send(join({opening(), is_is, end_of_rib()}));
  expect_refusal("weir links " + file_of(sender.capture), "not IS-IS");
}

TEST_F(LinkStateInput, WarnsOfExternalsThatNeedAnAsbrSummary) {
  // Router 1 joins a second area, and router 3 of the first has an external.
  const spf::ListedPrefix external{
      {.router = node_of(3).router}, {Address::ipv4(0xcb007100), 24}, {spf::AdvertKind::external}};
  sender.send(updates_of({{encoded(spf::ListedNode{node_of(3), {.boundary = true}}), encoded(external)}}));
  EXPECT_EQ(weir("routes --root r1").err, "");
  const AreaId area{1};
  sender.send(updates_of({{encoded(spf::ListedNode{node_of(1), {.border = true}}),
                           encoded(spf::ListedNode{node_of(1, area), {.border = true}}),
                           encoded(half_link(1, 9, 1, area)), encoded(half_link(9, 1, 1, area))}}));
  EXPECT_THAT(weir("routes --root 10.0.0.9").err,
              HasSubstr("BGP-LS carries no ASBR summaries, so routers in area 0.0.0.1"));
}

}  // namespace
}  // namespace weir::test
