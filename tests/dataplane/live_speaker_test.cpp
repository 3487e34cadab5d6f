// The speaker and the workers together, on a veth pair.
#include "dataplane/ingest/live_speaker.hpp"

#include <gmock/gmock.h>

#include "tests/dataplane/encapsulate.hpp"
#include "tests/dataplane/flood.hpp"
#include "tests/dataplane/live_router.hpp"
#include "tests/dataplane/wire.hpp"
#include "tests/support/own_process.hpp"

namespace weir::test {
namespace {

using namespace dataplane;

TEST_F(OnAWire, TwoSpeakersEndWithOneDatabase) {
  in_own_process([] {
    const Wire wire;
    Router one("far", interface_of(1, 7));
    const auto inject = [&](std::uint32_t first, std::uint32_t count, unsigned links) {
      one.ingest.speaker()->use([&](speaker::Speaker& locked_speaker, Timestamp now) {
        for (std::uint32_t router = first; router < first + count; ++router) {
          locked_speaker.inject({}, {}, router_lsa(router, tlv::kInitialSequence, links), now);
        }
      });
    };
    inject(1, 5000, 2);
    Router other("near", interface_of(2, 7), 2);
    ASSERT_TRUE(eventually([&] { return one.synchronised() && other.synchronised(); }));
    inject(5001, 5000, 2);
    inject(10001, 1, 3000);
    const auto unacknowledged = [&] { return one.ingest.speaker()->neighbors().at(0).retransmissions; };
    ASSERT_TRUE(eventually([&] { return other.ingest.report().lsas_installed >= 10001 && unacknowledged() == 0; }));
    const auto keys = [](Router& router) {
      std::vector<lsdb::Key> all;
      for (const auto& entry : contents_of(router.store)) all.push_back(entry.first);
      return all;
    };
    EXPECT_TRUE(keys(one) == keys(other));
    EXPECT_EQ(other.ingest.speaker()->take_news().events.back().neighbor.state, speaker::NeighborState::full);
  });
}

TEST_F(OnAWire, TakesLsasOnlyStraightFromANeighbour) {
  in_own_process([] {
    const Wire wire;
    const Router neighbor("far", interface_of(1));
    Router router("near", interface_of(2));
    ASSERT_TRUE(eventually([&] { return router.synchronised(); }));
    wire.send(update_from(interface_of(3), 101));
    wire.send(update_from(interface_of(1, 7), 102));
    wire.send(in_vxlan(1, update_from(interface_of(1), 103)));
    wire.send(in_ipv4(4, datagram_of(update_from(interface_of(1), 104))));
    wire.send(update_from(interface_of(1), 105));
    ASSERT_TRUE(eventually([&] { return router.knows(105); }));
    for (const std::uint32_t refused : {101, 102, 103, 104}) EXPECT_FALSE(router.knows(refused)) << refused;
  });
}

TEST_F(OnAWire, ALostCarrierDropsTheNeighbourBeforeItsDeadInterval) {
  in_own_process([] {
    const Wire wire;
    const Router neighbor("far", interface_of(1));
    const Router router("near", interface_of(2));
    ASSERT_TRUE(eventually([&] { return router.ingest.check_link(0) && router.synchronised(); }));
    ASSERT_TRUE(ip("link set far down"));
    ASSERT_TRUE(eventually([&] { return !router.ingest.check_link(0) && !router.synchronised(); }));
    EXPECT_EQ(router.ingest.speaker()->take_news().events.back().cause, "the link is down");
    ASSERT_TRUE(ip("link set far up"));
    EXPECT_TRUE(eventually([&] { return router.ingest.check_link(0) && router.synchronised(); }));
  });
}

TEST_F(OnAWire, BothEndsFollowAnInterfaceThatIsRemovedAndMadeAgain) {
  in_own_process([] {
    const Wire wire;
    Router neighbor("far", interface_of(1, 7));
    Router router("near", interface_of(2, 7), 2);
    const auto in_step = [&] {
      const bool near_is_up = router.ingest.check_link(0), far_is_up = neighbor.ingest.check_link(0);
      return near_is_up && far_is_up && router.synchronised();
    };
    for (const std::uint32_t hub : {8, 9}) {
      ASSERT_TRUE(eventually(in_step));
      // The link is deleted and created again between two checks, so the carrier never seems to be lost.
      ASSERT_TRUE(ip("link delete near"));
      add_veth("near", "far");
      EXPECT_FALSE(router.ingest.check_link(0) || router.synchronised());
      EXPECT_THAT(router.ingest.take_port_warnings(),
                  testing::ElementsAre(testing::StartsWith("near: it was removed and made again")));
      neighbor.ingest.speaker()->use([&](speaker::Speaker& speaker, Timestamp now) {
        speaker.inject({}, {}, router_lsa(hub, kFirst, 1000), now);
      });
      EXPECT_TRUE(eventually([&] { return in_step() && router.knows(hub); }));
    }
  });
}

TEST_F(OnAWire, AWaitingSpeakerSendsNothingUntilItIsStarted) {
  in_own_process([] {
    const Wire wire;
    const Router neighbor("far", interface_of(1));
    lsdb::Store store;
    const Ingest ingest(store, {.devices = {af_packet_device("near", 1)},
                                .speaker = speaker::Config{RouterId{2}, {interface_of(2)}},
                                .speaker_waits = true});
    ASSERT_TRUE(eventually([&] { return !ingest.speaker()->neighbors().empty(); }));
    EXPECT_THAT(ingest.speaker()->counters().packets_sent, testing::Each(0));
    ingest.speaker()->start();
    EXPECT_TRUE(eventually([&] { return neighbor.synchronised(); }));
  });
}

TEST_F(OnAWire, AMirrorsHelloIsNotTakenForTheUpdateThatASpeakerAdmittedBeforeIt) {
  in_own_process([] {
    const Wire wire;
    add_veth("aside", "beyond");
    Device mirror = af_packet_device("aside", 1);
    mirror.keys = {{1, speaker::Algorithm::hmac_sha256, "secret"}};
    const Router neighbor("far", interface_of(1));
    lsdb::Store store;
    const Ingest ingest(store, {.devices = {af_packet_device("near", 1), mirror},
                                .speaker = speaker::Config{RouterId{2}, {interface_of(2)}}});
    ASSERT_TRUE(eventually([&] { return neighbor.synchronised(); }));
    const Router mirrored("beyond", interface_of(3));
    // Only updates are checked against a mirror's keys, and this router sends only Hellos.
    ASSERT_TRUE(eventually([&] {
      wire.send(update_from(interface_of(1), 101));
      return mirrored.ingest.speaker()->counters().packets_sent.front() >= 3;
    }));
    EXPECT_EQ(ingest.report().dropped(Drop::unauthenticated), 0);
  });
}

}  // namespace
}  // namespace weir::test
