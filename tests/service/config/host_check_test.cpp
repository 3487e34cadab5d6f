// `weir run --check-host`, on made-up machines with DPDK's real drivers.
#include "service/config/host_check.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <rte_build_config.h>

#include <fstream>

#include "tests/support/files.hpp"

namespace weir::service {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::Not;

const std::string kNic = "0000:03:00.0";
const std::string kHugepages = "sys/kernel/mm/hugepages/hugepages-2048kB/";

/// Each test starts with a mock machine that has everything that a vmxnet3 NIC needs.
class HostCheck : public testing::Test {
 protected:
  void SetUp() override {
    host_ = {.root = folder_.path(), .user = "weir", .lockable_memory = UINT64_MAX, .cores = {0, 1, 2, 3}};
    config_.ports = {{.driver = PortConfig::Driver::pci, .device = kNic}};
    config_.interfaces = {{.address = Address::ipv4(1)}};
    add_nic("0x15ad", "0x07b0");
    install("vmxnet3");
    link(pci_folder(kNic) + "/driver", "drivers/vfio-pci");
    write("sys/kernel/iommu_groups/7/devices/" + kNic, "");
    link(pci_folder(kNic) + "/iommu_group", "sys/kernel/iommu_groups/7");
    write("dev/vfio/7", "");
    write(kHugepages + "free_hugepages", "100");
    write(kHugepages + "nr_hugepages", "100");
  }

  fs::path place(const std::string& path) const {
    fs::create_directories((host_.root / path).parent_path());
    fs::remove(host_.root / path);
    return host_.root / path;
  }
  void write(const std::string& path, const std::string& line) const { std::ofstream(place(path)) << line << '\n'; }
  void link(const std::string& path, const std::string& target) const {
    fs::create_symlink(host_.root / target, place(path));
  }
  void add_nic(const std::string& vendor, const std::string& device) const {
    write(pci_folder(kNic) + "/vendor", vendor);
    write(pci_folder(kNic) + "/device", device);
    write(pci_folder(kNic) + "/class", "0x020000");
  }
  void install(const std::string& driver) const {
    for (const auto& file : fs::directory_iterator(RTE_EAL_PMD_PATH)) {
      if (!file.path().filename().string().starts_with("librte_net_" + driver + ".so")) continue;
      fs::create_symlink(file.path(), place(file.path().relative_path()));
    }
  }

  std::string report() const { return to_string(check_host(config_, host_)); }
  void expect_one_missing(const std::string& text, const std::string& cure) const {
    const std::string output = report();
    EXPECT_THAT(output, testing::ContainsRegex("MISSING +[^\n]*" + text + "[^\n]*\n +Cure: [^\n]*" + cure));
    EXPECT_THAT(output, testing::EndsWith("This machine lacks 1 thing.\n"));
  }

  test::ScratchDirectory folder_;
  Host host_;
  Config config_;
};

TEST_F(HostCheck, AReadyMachineLacksNothing) {
  EXPECT_THAT(report(), HasSubstr("DPDK's vmxnet3 is installed"));
  EXPECT_THAT(report(), testing::EndsWith("has what the configuration needs.\n"));
  EXPECT_THAT(report(), Not(HasSubstr("Cure")));
}

TEST_F(HostCheck, NamesAWrongAddress) {
  config_.ports[0].device = "0000:04:00.0";
  expect_one_missing("no such PCI device", "lspci");
}

TEST_F(HostCheck, NamesTheDriversPackage) {
  add_nic("0x1af4", "0x1041");
  expect_one_missing("knows the device 1af4:1041", "apt install librte-net-virtio[0-9]+");
  EXPECT_THAT(package_of("mlx5"), testing::MatchesRegex("librte-net-mlx5-[0-9]+"));
  EXPECT_THAT(package_of("af_packet"), testing::MatchesRegex("librte-net-af-packet[0-9]+"));
}

TEST_F(HostCheck, ANicMustBeBoundToVfio) {
  link(pci_folder(kNic) + "/driver", "drivers/vmxnet3");
  expect_one_missing("bound to vmxnet3", "--bind=vfio-pci " + kNic);
}

TEST_F(HostCheck, AnMlx5MustNotBe) {
  add_nic("0x15b3", "0x1017");
  install("mlx5");
  host_.capabilities = UINT64_MAX;
  expect_one_missing("bound to vfio-pci", "--bind=mlx5_core");
  link(pci_folder(kNic) + "/driver", "drivers/mlx5_core");
  expect_one_missing("no verbs device", "modprobe -a ib_uverbs mlx5_ib");
  write(pci_folder(kNic) + "/infiniband_verbs/uverbs0", "");
  write("dev/infiniband/uverbs0", "");
  EXPECT_THAT(report(), Not(testing::AnyOf(HasSubstr("Cure"), HasSubstr("vfio"))));
}

TEST_F(HostCheck, ItsIommuGroupMustBeItsOwn) {
  write("sys/kernel/iommu_groups/7/devices/0000:03:00.1", "");
  link(pci_folder("0000:03:00.1") + "/driver", "drivers/ixgbe");
  expect_one_missing("still drives 0000:03:00.1", "--bind=vfio-pci 0000:03:00.1");
  fs::remove(host_.root / pci_folder(kNic) / "iommu_group");
  expect_one_missing("in no IOMMU group", "intel_iommu=on");
}

TEST_F(HostCheck, WithNoIommuItTakesMoreRights) {
  write("sys/kernel/iommu_groups/7/name", "vfio-noiommu");
  write("dev/vfio/noiommu-7", "");
  expect_one_missing("lacks CAP_SYS_RAWIO, CAP_SYS_ADMIN, CAP_DAC_READ_SEARCH", "no-iommu.conf");
}

TEST_F(HostCheck, NamesTheDeviceFileAndTheLockedMemory) {
  host_.lockable_memory = 8 << 20;
  expect_one_missing("may lock 8 MB", "ulimit -l");
  host_.lockable_memory = UINT64_MAX;
  fs::remove(host_.root / "dev/vfio/7");
  expect_one_missing("weir may not open /dev/vfio/7", "chown weir /dev/vfio/7");
}

TEST_F(HostCheck, CountsTheHugepagesThatItTakes) {
  config_.hugepages_mb = 300;
  expect_one_missing("200 MB are free, and weir takes about 300 MB", "echo 150 >/" + kHugepages + "nr_hugepages");
  config_.hugepages_mb = 0;
  config_.ports[0] = {.driver = PortConfig::Driver::pci, .device = kNic, .queues = 16, .passive = true};
  config_.interfaces.clear();
  expect_one_missing("200 MB are free", "nr_hugepages");
  config_.ports[0].mtu = 1500;
  config_.hugepages_dir = "/dev/vfio";
  expect_one_missing("no hugetlbfs mount", "mount -t hugetlbfs");
}

TEST_F(HostCheck, HugepagesAndCoresMustBeOnTheNicsNode) {
  const std::string node = "sys/devices/system/node/node1/";
  write(pci_folder(kNic) + "/numa_node", "1");
  write(node + "cpulist", "2-3");
  write(node + "cpu2", "");
  write(node + "hugepages/hugepages-2048kB/free_hugepages", "0");
  config_.worker_cores = {1};
  expect_one_missing("hugepages on NUMA node 1", node + "hugepages/hugepages-2048kB/nr_hugepages");
  EXPECT_THAT(report(), HasSubstr("take [dataplane] cores from 2-3"));
  write(node + "hugepages/hugepages-1048576kB/free_hugepages", "1");
  config_.worker_cores = {2};
  EXPECT_THAT(report(), Not(HasSubstr("Cure")));
  config_.worker_cores = {9};
  expect_one_missing("may not use core 9", "0, 1, 2, 3");
}

TEST_F(HostCheck, AKernelPortNeedsItsInterfaceItsDriverAndItsRights) {
  config_.ports = {{.device = "no-such-port"}};
  config_.bgp.listen_address = Address::ipv4(0);
  for (const std::string text :
       {"no such network interface", "apt install librte-net-af-packet",
        "weir lacks CAP_NET_RAW, CAP_NET_ADMIN, CAP_IPC_LOCK", "BGP port 179: weir lacks CAP_NET_BIND_SERVICE"}) {
    EXPECT_THAT(report(), HasSubstr(text));
  }
  EXPECT_THAT(report(), Not(HasSubstr("hugepages")));
}

}  // namespace
}  // namespace weir::service
