// `weir run` on emulated PCI NICs, through vfio-pci, an IOMMU and hugepages.
#include "testbed/lab/packet_socket.hpp"
#include "tests/dataplane/encapsulate.hpp"
#include "tests/guest/fixture.hpp"
#include "tlv/build_v2.hpp"
#include "tlv/framing.hpp"

namespace weir::test {
namespace {

using testing::HasSubstr;
using testing::Not;

class OnAPciNic : public InAGuest, public testing::WithParamInterface<const char*> {
 protected:
  void TearDown() override {
    if (guest_ && HasFailure())
      fmt::print("{}\n{}\n{}\n", guest_->attempt("cat /run/log").out, read_file(guest_->directory.path() + "/emulator"),
                 guest_->console());
  }

  static std::string port_table(const std::string& keys) {
    return fmt::format("[[port]]\ndevice = '{}'\n{}\n", Guest::kNic, keys);
  }

  void start_service(const std::string& configuration) {
    guest_->write("/run/weir.toml", configuration + Guest::kApiTable);
    EXPECT_THAT(guest_->run(kWeir + " run --config /run/weir.toml --check-host"), Not(HasSubstr("Cure")));
    guest_->run("rm -f /run/status; ('" + kWeir +
                "' run --config /run/weir.toml --user nobody & echo $! >/run/pid; "
                "wait $! && echo 0 >/run/status || echo 1 >/run/status) >/run/log 2>&1 &");
  }

  /// Returns the service's log.
  std::string stop_service() {
    EXPECT_EQ(
        guest_->run(
            "kill $(cat /run/pid); for _ in $(seq 600); do [[ -s /run/status ]] || sleep 0.1; done; cat /run/status"),
        "0\n");
    return guest_->run("cat /run/log");
  }

  void expect_an_adjacency(unsigned queues, const std::string& both_ends, const std::string& weirs_end = "") {
    SCOPED_TRACE(fmt::format("{} queues, {}", queues, both_ends));
    start_service(link_end(2, Guest::kNic, both_ends + '\n' + weirs_end) +
                  port_table(fmt::format("queues = {}", queues)) + fmt::format("[dataplane]\nworkers = {}\n", queues));
    expect_it_synchronises_and_follows_a_shutdown(100'000, both_ends);
    EXPECT_THAT(stop_service(), Not(HasSubstr("warning")));
  }

  /// An LS Update that fills an MTU, behind two tags and to another host's MAC address.
  static Buffer mirrored_update(std::uint32_t router, std::size_t mtu) {
    constexpr std::size_t kHeaders = 20 + 24 + 4 + 24, kLinkSize = 12;
    std::vector<tlv::v2::LinkSpec> stubs;
    for (std::uint32_t at = 0; at < (mtu - kHeaders) / kLinkSize; ++at) {
      stubs.push_back(tlv::v2::stub_link({Address::ipv4(router << 16 | at), 32}, Metric{1}));
    }
    const tlv::IpEnds ends{Address::ipv4(0xc0000201), Address::ipv4(0xc0000209)};
    const Buffer packet = tlv::build_update({.router = RouterId{router}, .ends = ends},
                                            tlv::v2::router_lsa({RouterId{router}}, 0, stubs));
    Buffer frame;
    tlv::frame_packet(
        {tlv::mac_for(ends.destination), tlv::mac_for(ends.source), 100, 20, ether_type::kVlan}, ends, packet, 1,
        [&](Bytes whole) { append(frame, whole); }, mtu);
    return frame;
  }

  void expect_a_jumbo_mirror() {
    // The MTU leaves room for the tags.
    guest_->outside().run("ip link set " + Guest::kWire + " mtu 9100");
    const testbed::PacketSocket wire(guest_->outside(), Guest::kWire);
    start_service(port_table("passive = true"));
    await("/healthz", "ok");
    EXPECT_TRUE(eventually([&] {
      // The NIC may not have its link yet.
      wire.send(mirrored_update(0x0a01, 1500));
      return guest_->get("/readyz").find(R"("ready")") != std::string::npos;
    }));
    for (std::uint32_t router = 0x0a02; router <= 0x0a10; ++router) wire.send(mirrored_update(router, 9000));
    await("/metrics", "\nweir_lsas 16\n");
    EXPECT_THAT(guest_->get("/readyz"), HasSubstr(R"("ready")"));
    EXPECT_THAT(stop_service(), Not(HasSubstr("warning")));
  }
};

INSTANTIATE_TEST_SUITE_P(, OnAPciNic, testing::Values("e1000e", "virtio-net-pci", "vmxnet3"),
                         [](const auto& test) { return split(test.param, '-').front(); });

// One test covers all three cases, since the guest takes a while to start.
TEST_P(OnAPciNic, SynchronisesOnOneQueueAndOnTwoAndReadsAJumboMirror) {
  guest_.emplace(GuestOptions{.nic = GetParam()});
  expect_an_adjacency(1, "");
  expect_an_adjacency(2, "vlan = 100", "mac = '02:00:00:00:00:42'");
  expect_a_jumbo_mirror();
}

}  // namespace
}  // namespace weir::test
