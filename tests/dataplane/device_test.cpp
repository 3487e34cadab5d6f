// A real device: net_af_packet on a veth pair, in a network namespace that ends with the test's process.
#include <gmock/gmock.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <fstream>
#include <mutex>
#include <set>
#include <thread>

#include "tests/dataplane/encapsulate.hpp"
#include "tests/dataplane/flood.hpp"
#include "tests/dataplane/own_process.hpp"

namespace weir::test {
namespace {

using namespace dataplane;
using namespace std::chrono_literals;

int namespace_flags() { return geteuid() == 0 ? CLONE_NEWNET : CLONE_NEWNET | CLONE_NEWUSER; }

bool namespaces_allowed() {
  const pid_t child = fork();
  if (child == 0) _exit(unshare(namespace_flags()) == 0 ? 0 : 1);
  int status = 1;
  waitpid(child, &status, 0);
  return status == 0;
}

bool may_lock_much_memory() {
  constexpr std::size_t kSize = 128 << 20;
  void* trial = mmap(nullptr, kSize, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_LOCKED, -1, 0);
  return trial != MAP_FAILED && munmap(trial, kSize) == 0;
}

/// Moves the process into a new namespace, with a veth pair from `near` to `far`.
class Wire {
 public:
  Wire() {
    const uid_t user = geteuid();
    if (unshare(namespace_flags()) != 0) throw std::runtime_error("cannot make a network namespace");
    if (user != 0) std::ofstream("/proc/self/uid_map") << "0 " << user << " 1\n";
    // Or the kernel would send packets of its own.
    std::ofstream("/proc/sys/net/ipv6/conf/default/disable_ipv6") << "1\n";
    if (std::system("PATH=$PATH:/usr/sbin:/sbin; ip link add near type veth peer name far && "
                    "ip link set near up && ip link set far up") != 0) {
      throw std::runtime_error("cannot make a veth pair; is iproute2 installed?");
    }
    socket_ = socket(AF_PACKET, SOCK_RAW, 0);
    // The interface's queue may not be ready just after the link comes up.
    const int on = 1;
    setsockopt(socket_, SOL_PACKET, PACKET_QDISC_BYPASS, &on, sizeof on);
    address_.sll_ifindex = static_cast<int>(if_nametoindex("far"));
  }
  ~Wire() { close(socket_); }

  void send(Bytes frame) const {
    ASSERT_EQ(
        sendto(socket_, frame.data(), frame.size(), 0, reinterpret_cast<const sockaddr*>(&address_), sizeof address_),
        frame.size());
  }

 private:
  int socket_ = -1;
  sockaddr_ll address_{.sll_family = AF_PACKET};
};

template <typename Condition>
bool eventually(Condition condition) {
  for (int tries = 0; tries < 20'000 && !condition(); ++tries) std::this_thread::sleep_for(1ms);
  return condition();
}

class Device : public testing::Test {
 protected:
  void SetUp() override {
    if (!namespaces_allowed()) GTEST_SKIP() << "this system allows no network namespace";
  }
};

TEST_F(Device, ReceivesAFloodOnTwoQueues) {
  in_own_process([] {
    const Wire wire;
    lsdb::Store store;
    std::mutex mutex;
    std::set<std::thread::id> busy_workers;
    const auto note_worker = [&] {
      const std::lock_guard lock(mutex);
      busy_workers.insert(std::this_thread::get_id());
    };
    Ingest ingest(store, {.workers = 2, .device = "net_af_packet0,iface=near,qpairs=2", .on_burst = note_worker});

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

TEST_F(Device, DropsWrongChecksumsAndReadsVlansAndFragments) {
  in_own_process([] {
    const Wire wire;
    lsdb::Store store;
    IngestOptions options{.device = "net_af_packet0,iface=near"};
    // Long frames are the default only where their rings can be locked in memory.
    if (!may_lock_much_memory()) options.device += ",blocksz=2093056,framesz=65408,framecnt=32";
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
    EXPECT_THAT(contents_of(store),
                testing::ElementsAre(testing::Pair(testing::Field(&lsdb::Key::instance, InstanceId{7}), hub)));
    // LSAs must age on a quiet link too.
    const Timestamp before = ingest.clock();
    EXPECT_TRUE(eventually([&] { return ingest.clock() > before; }));
    EXPECT_THROW(ingest.feed({}), std::logic_error);
  });
}

TEST_F(Device, IsRefusedWithAReasonAndCanBeOpenedAgain) {
  in_own_process([] {
    const Wire wire;
    lsdb::Store store;
    const auto expect_refusal = [&](const IngestOptions& options, const char* reason) {
      EXPECT_THAT([&] { Ingest(store, options); }, testing::ThrowsMessage<InputError>(testing::HasSubstr(reason)));
    };
    const std::string device = "net_af_packet0,iface=near";
    expect_refusal({.device = "net_af_packet0,iface=missing"}, "cannot open");
    expect_refusal({.workers = 2, .device = device}, "qpairs=2");
    for (std::uint32_t round = 1; round <= 2; ++round) {
      const Ingest ingest(store, {.device = device});
      expect_refusal({.device = device}, "already in use");
      wire.send(update_frame({router_lsa(round)}));
      EXPECT_TRUE(eventually([&] { return ingest.report().lsas_installed == 1; }));
    }
  });
}

}  // namespace
}  // namespace weir::test
