// A real device: net_af_packet on a veth pair.
#include <gmock/gmock.h>
#include <sys/mman.h>

#include <mutex>
#include <set>
#include <thread>

#include "base/input_error.hpp"
#include "tests/dataplane/encapsulate.hpp"
#include "tests/dataplane/flood.hpp"
#include "tests/dataplane/live_router.hpp"
#include "tests/dataplane/wire.hpp"
#include "tests/support/own_process.hpp"

namespace weir::test {
namespace {

using namespace dataplane;
using namespace std::chrono_literals;

bool may_lock_much_memory() {
  constexpr std::size_t kSize = 128 << 20;
  void* trial = mmap(nullptr, kSize, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_LOCKED, -1, 0);
  return trial != MAP_FAILED && munmap(trial, kSize) == 0;
}

TEST_F(OnAWire, ReceivesAFloodOnTwoQueues) {
  in_own_process([] {
    const Wire wire;
    lsdb::Store store;
    std::mutex mutex;
    std::set<std::thread::id> busy_workers;
    const auto note_worker = [&] {
      const std::lock_guard lock(mutex);
      busy_workers.insert(std::this_thread::get_id());
    };
    Ingest ingest(store, {.workers = 2, .devices = {{"net_af_packet0,iface=near,qpairs=2"}}, .on_burst = note_worker});

    // The kernel picks a queue by the addresses, so it takes many senders to reach both.
    Capture sent;
    for (std::uint32_t sender = 0; sender < 64; ++sender) {
      std::vector<Buffer> lsas;
      for (std::uint32_t router = 1; router <= 300; ++router) lsas.push_back(router_lsa(sender * 300 + router));
      for (const CapturedFrame& frame : updates(lsas, kStart, Protocol::ospfv2, 1500, 0x0a000001 + sender)) {
        wire.send(frame.bytes);
        sent.push_back(frame);
      }
      // A wire has no back-pressure.
      ASSERT_TRUE(eventually([&] { return ingest.report().frames + 200 >= sent.size(); }));
    }
    ASSERT_TRUE(eventually([&] { return ingest.report().lsas_installed == 64 * 300; }));
    EXPECT_TRUE(contents_of(store) == ingest_all(sent).database);
    EXPECT_THAT(ingest.report().warnings(), testing::IsEmpty());
    const std::lock_guard lock(mutex);
    EXPECT_EQ(busy_workers.size(), 2);
  });
}

TEST_F(OnAWire, DropsWrongChecksumsAndReadsVlansAndFragments) {
  in_own_process([] {
    const Wire wire;
    lsdb::Store store;
    IngestOptions options{.devices = {{"net_af_packet0,iface=near"}}};
    // Long frames are the default only where their rings can be locked in memory.
    if (!may_lock_much_memory()) options.devices[0].arguments += ",blocksz=2093056,framesz=65408,framecnt=32";
    options.instances.add("vlan");
    Ingest ingest(store, options);
    for (const std::size_t checksum : {24, 46}) {
      Buffer frame = update_frame({router_lsa(1)});
      frame[checksum] ^= 1;
      wire.send(frame);
    }
    const Buffer hub = router_lsa(2, tlv::kInitialSequence, 5000);
    for (const CapturedFrame& frame : updates({hub}, kStart, Protocol::ospfv2, 1400))
      wire.send(with_vlan(7, frame.bytes));

    ASSERT_TRUE(eventually([&] { return ingest.report().lsas_read > 0; }));
    EXPECT_EQ(ingest.report().dropped(Drop::ip_checksum), 1);
    EXPECT_EQ(ingest.report().dropped(Drop::ospf_checksum), 1);
    EXPECT_EQ(ingest.losses(0), 2);
    EXPECT_THAT(contents_of(store),
                testing::ElementsAre(testing::Pair(testing::Field(&lsdb::Key::instance, InstanceId{7}), hub)));
    // LSAs must age on a quiet link too.
    const Timestamp before = ingest.clock();
    EXPECT_TRUE(eventually([&] { return ingest.clock() > before; }));
    EXPECT_THROW(ingest.feed({}), std::logic_error);
  });
}

TEST_F(OnAWire, AtTheLimitOfInstancesGoesOnWithThoseThatItHas) {
  in_own_process([] {
    const Wire wire;
    lsdb::Store store;
    IngestOptions options{.devices = {af_packet_device("near", 1)}};
    options.instances.add("vlan");
    options.limits.instances = 1;
    const Ingest ingest(store, options);
    for (std::uint32_t router = 0; const std::uint16_t vlan : {7, 8, 7})
      wire.send(with_vlan(vlan, update_frame({router_lsa(++router)})));
    ASSERT_TRUE(eventually([&] { return ingest.report().frames == 3; }));
    EXPECT_THAT(Ingested{contents_of(store)}.routers(), testing::ElementsAre(1, 3));
    EXPECT_EQ(ingest.report().dropped(Drop::instance_limit), 1);
  });
}

TEST_F(OnAWire, IsRefusedWithAReasonAndCanBeOpenedAgain) {
  in_own_process([] {
    const Wire wire;
    lsdb::Store store;
    const auto expect_refusal = [&](const IngestOptions& options, const char* reason) {
      EXPECT_THAT([&] { Ingest(store, options); }, testing::ThrowsMessage<InputError>(testing::HasSubstr(reason)));
    };
    const std::string device = "net_af_packet0,iface=near";
    expect_refusal({.devices = {{"net_af_packet0,iface=missing"}}}, "cannot open");
    expect_refusal({.workers = 2, .devices = {{device}}}, "qpairs=2");
    for (std::uint32_t round = 1; round <= 2; ++round) {
      const Ingest ingest(store, {.devices = {{device}}});
      expect_refusal({.devices = {{device}}}, "already in use");
      wire.send(update_frame({router_lsa(round)}));
      EXPECT_TRUE(eventually([&] { return ingest.report().lsas_installed == 1; }));
    }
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
    EXPECT_EQ(ingest.losses(0), 3) << "the routers may have accepted them";
  });
}

TEST_F(OnAWire, APortTakesNothingThatOtherInterfacesHeardWhileItOpened) {
  in_own_process([] {
    const Wire wire;
    add_veth("aside", "beyond");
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
