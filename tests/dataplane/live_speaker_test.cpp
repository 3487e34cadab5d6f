// The speaker and the workers together, on a veth pair.
#include "dataplane/live_speaker.hpp"

#include <gmock/gmock.h>

#include "speaker/authenticator.hpp"
#include "speaker/link_layer.hpp"
#include "tests/dataplane/encapsulate.hpp"
#include "tests/dataplane/flood.hpp"
#include "tests/dataplane/own_process.hpp"
#include "tests/dataplane/wire.hpp"

namespace weir::test {
namespace {

using namespace dataplane;
using namespace std::chrono_literals;

/// 192.0.2.`number`, as its ID and its address.
speaker::InterfaceConfig interface_of(std::uint32_t number, std::uint16_t vlan = 0) {
  return {.name = "wire",
          .segment = {.vlan = vlan},
          .address = Address::ipv4(0xc0000200 + number),
          .prefix_length = 24,
          .hello = 1s,
          .dead = 60s,
          .retransmit = 1s};
}

struct Router {
  Router(const std::string& end, const speaker::InterfaceConfig& interface, unsigned workers = 1)
      : ingest(store, {.workers = workers,
                       .devices = {af_packet_device(end, workers)},
                       .speaker = speaker::Config{RouterId{interface.address.words[0]}, {interface}}}) {}

  bool synchronised() const { return !ingest.speaker()->standing().why_not_synchronised; }
  bool knows(std::uint32_t router) {
    return std::ranges::any_of(contents_of(store),
                               [&](const auto& entry) { return entry.first.router == RouterId{router}; });
  }

  lsdb::Store store;
  Ingest ingest;
};

bool ip(const std::string& rest) { return std::system(("PATH=$PATH:/usr/sbin:/sbin; ip " + rest).c_str()) == 0; }

/// An LS Update with one Router-LSA.
Buffer update_from(const speaker::InterfaceConfig& sender, std::uint32_t router) {
  const tlv::IpEnds ends{sender.address, Address::ipv4(0xe0000005)};
  Buffer packet = tlv::build_update({.router = RouterId{sender.address.words[0]}, .ends = ends}, router_lsa(router));
  speaker::Authenticator(sender.keys).sign(packet, ends, 1, {});
  Buffer frame;
  speaker::frame_for(sender, {}, ends.destination, packet, 1, [&](Bytes own) { append(frame, own); });
  return frame;
}

TEST_F(OnAWire, TwoSpeakersEndWithOneDatabase) {
  in_own_process([] {
    const Wire wire;
    Router one("far", interface_of(1, 7));
    const auto inject = [&](std::uint32_t first, std::uint32_t count, unsigned links) {
      one.ingest.speaker()->use([&](speaker::Speaker& own, Timestamp now) {
        for (std::uint32_t router = first; router < first + count; ++router) {
          own.inject({}, {}, router_lsa(router, tlv::kInitialSequence, links), now);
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

TEST_F(OnAWire, LeavesAnInterfaceAsPromiscuousAsItWas) {
  in_own_process([] {
    const Wire wire;
    const auto promiscuous = [] { return ip("-d link show near | grep -q 'promiscuity [1-9]'"); };
    const auto open_and_close = [&] {
      const Router router("near", interface_of(2));
      EXPECT_TRUE(promiscuous());
    };
    open_and_close();
    EXPECT_FALSE(promiscuous());
    ASSERT_TRUE(ip("link set near promisc on"));
    open_and_close();
    EXPECT_TRUE(promiscuous());
  });
}

TEST_F(OnAWire, APassivePortWithKeysTakesOnlyWhatTheyAuthenticate) {
  in_own_process([] {
    const Wire wire;
    const std::vector<speaker::Key> first{{1, speaker::Algorithm::hmac_sha256, "first"}};
    const std::vector<speaker::Key> second{{1, speaker::Algorithm::hmac_sha256, "second"}};
    Device device = af_packet_device("near", 1);
    device.keys = first;
    lsdb::Store store;
    const Ingest ingest(store, {.devices = {device}});
    const auto send = [&](std::uint32_t router, const std::vector<speaker::Key>& keys) {
      speaker::InterfaceConfig sender = interface_of(1);
      sender.keys = keys;
      const std::uint64_t frames = ingest.report().frames;
      wire.send(update_from(sender, router));
      ASSERT_TRUE(eventually([&] { return ingest.report().frames > frames; }));
    };
    send(1, {});
    send(2, second);
    send(3, first);
    ingest.set_keys(0, second);
    send(4, first);
    send(5, second);
    EXPECT_THAT(Ingested{contents_of(store)}.routers(), testing::ElementsAre(3, 5));
    EXPECT_EQ(ingest.report().dropped(Drop::unauthenticated), 3);
  });
}

TEST_F(OnAWire, AMirrorsHelloIsNotTakenForTheUpdateThatASpeakerAdmittedBeforeIt) {
  in_own_process([] {
    const Wire wire;
    ASSERT_TRUE(ip("link add aside type veth peer name beyond && ip link set aside up && ip link set beyond up"));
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

TEST_F(OnAWire, APortTakesNothingThatOtherInterfacesHeardWhileItOpened) {
  in_own_process([] {
    const Wire wire;
    ASSERT_TRUE(ip("link add aside type veth peer name beyond && ip link set aside up && ip link set beyond up"));
    std::jthread chatter([&](const std::stop_token& stop) {
      for (int sent = 0; sent < 100'000 && !stop.stop_requested(); ++sent) {
        wire.send(update_from(interface_of(1), 1));
        std::this_thread::sleep_for(100us);
      }
    });
    lsdb::Store store;
    const Ingest ingest(store, {.devices = {af_packet_device("aside", 1)}});
    chatter = {};
    // Once the port has heard this speaker, it has read all that came before.
    const Router marker("beyond", interface_of(2));
    ASSERT_TRUE(eventually([&] { return ingest.report().ospf_packets() > 0; }));
    EXPECT_EQ(ingest.report().lsas_read, 0);
  });
}

TEST_F(OnAWire, NamesAMissingInterfaceAndAMissingCore) {
  in_own_process([] {
    const Wire wire;
    lsdb::Store store;
    EXPECT_THAT([] { af_packet_device("missing", 1); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr("missing: no such network interface")));
    EXPECT_THAT([&] { Ingest(store, {.worker_cores = {1023}}); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr("core 1023")));
  });
}

}  // namespace
}  // namespace weir::test
