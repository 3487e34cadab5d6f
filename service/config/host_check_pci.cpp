// Checks what a PCI port needs: a poll-mode driver, the right kernel driver, an IOMMU group that the kernel does not
// use, and the right to open the device.
#include <fmt/format.h>
#include <linux/capability.h>

#include "service/config/host_check.hpp"

namespace weir::service {
namespace {

constexpr std::int64_t kMellanox = 0x15b3;

/// Returns the poll-mode drivers for a PCI vendor's NICs. They are suggested when no installed driver knows the device.
std::vector<std::string> drivers_of_vendor(std::int64_t vendor) {
  static const std::map<std::int64_t, std::vector<std::string>> kDrivers{
      {0x8086, {"e1000", "igc", "ixgbe", "i40e", "iavf", "ice"}},
      {kMellanox, {"mlx5", "mlx4"}},
      {0x1af4, {"virtio"}},
      {0x15ad, {"vmxnet3"}},
      {0x14e4, {"bnxt", "bnx2x"}},
      {0x1d0f, {"ena"}},
      {0x1077, {"qede"}},
      {0x1425, {"cxgbe"}},
      {0x1137, {"enic"}},
      {0x1924, {"sfc"}}};
  const auto found = kDrivers.find(vendor);
  return found != kDrivers.end() ? found->second : std::vector<std::string>();
}

class PciCheck {
 public:
  PciCheck(const Host& host, const std::string& address, HostFindings& findings)
      : host_(host), address_(address), folder_(pci_folder(address)), findings_(findings) {}

  void run() {
    const auto vendor = host_.number_in(folder_ + "/vendor");
    constexpr std::int64_t kNetworkClass = 2;
    if (!vendor || host_.number_in(folder_ + "/class").value_or(0) >> 16 != kNetworkClass) {
      return findings_.missing(address_, vendor ? "it is no network controller" : "there is no such PCI device",
                               "take the address from `lspci -D | grep Ethernet`");
    }
    const std::optional<PollModeDriver> driver = find_driver(*vendor, host_.number_in(folder_ + "/device").value_or(0));
    std::optional<std::string> shared_driver = driver ? driver->kernel_driver : std::nullopt;
    if (!driver && *vendor == kMellanox) shared_driver = "mlx5_core";
    shared_driver ? check_shared_with_kernel(*shared_driver) : check_vfio();
  }

 private:
  std::string subject_for(std::string_view topic) const { return fmt::format("{} {}", address_, topic); }
  std::string bound_driver(const std::string& address) const {
    return host_.link_target(pci_folder(address) + "/driver");
  }
  std::string binding() const {
    const std::string bound = bound_driver(address_);
    return "it is bound to " + (bound.empty() ? "no driver" : bound);
  }

  std::optional<PollModeDriver> find_driver(std::int64_t vendor, std::int64_t device) {
    std::optional<PollModeDriver> driver = host_.poll_mode_driver_for(vendor, device);
    if (driver) {
      findings_.ok(subject_for("driver"), fmt::format("DPDK's {} is installed", driver->name));
      return driver;
    }
    std::vector<std::string> packages;
    for (const std::string& name : drivers_of_vendor(vendor)) {
      if (!host_.has_poll_mode_driver(name)) packages.push_back(package_of(name));
    }
    findings_.missing(
        subject_for("driver"),
        fmt::format("no installed driver of DPDK's knows the device {:04x}:{:04x}", vendor, device),
        packages.empty()
            ? "find its package with `apt search librte-net`, or leave it to the kernel and name its interface"
            : fmt::format("apt install {}", fmt::join(packages, " ")));
    return driver;
  }

  /// NVIDIA's poll-mode drivers leave the device bound to its kernel driver, and reach it through the verbs interface.
  void check_shared_with_kernel(const std::string& kernel_driver) {
    if (bound_driver(address_) != kernel_driver) {
      return findings_.missing(subject_for("binding"),
                               fmt::format("{}, but DPDK works beside {} on this NIC", binding(), kernel_driver),
                               fmt::format("dpdk-devbind.py --bind={} {}", kernel_driver, address_));
    }
    findings_.ok(subject_for("binding"), binding() + ", where it must stay");
    const std::vector<std::string> verbs = host_.names_in(folder_ + "/infiniband_verbs");
    if (verbs.empty()) {
      return findings_.missing(
          subject_for("verbs"), "the kernel offers no verbs device for it",
          fmt::format("modprobe -a ib_uverbs {}_ib", kernel_driver.substr(0, kernel_driver.find('_'))));
    }
    check_device_file("dev/infiniband/" + verbs.front(), "infiniband_verbs");
    findings_.require_capabilities(host_, subject_for("rights"),
                                   {{CAP_NET_RAW, "CAP_NET_RAW"}, {CAP_NET_ADMIN, "CAP_NET_ADMIN"}});
  }

  void check_vfio() {
    const std::string bound = bound_driver(address_);
    const std::string bind = "modprobe vfio-pci; dpdk-devbind.py --bind=vfio-pci " + address_;
    if (bound == "uio_pci_generic" || bound == "igb_uio") {
      findings_.warn(subject_for("binding"), binding() + ", so the NIC can write to any memory",
                     "if the machine has an IOMMU, " + bind);
      return require_physical_addresses();
    }
    if (bound == "vfio-pci") {
      findings_.ok(subject_for("binding"), binding());
    } else {
      findings_.missing(subject_for("binding"), binding(), bind + ". The kernel loses the port");
    }
    const std::string group = host_.link_target(folder_ + "/iommu_group");
    const bool unprotected = group.empty()
                                 ? host_.first_line("sys/module/vfio/parameters/enable_unsafe_noiommu_mode") == "Y"
                                 : host_.first_line(folder_ + "/iommu_group/name") == "vfio-noiommu";
    if (unprotected) {
      findings_.warn(subject_for("IOMMU"), "vfio runs without one, so the NIC can write to any memory",
                     "turn the IOMMU on, if the machine has one");
      require_physical_addresses();
    } else if (group.empty()) {
      return findings_.missing(
          subject_for("IOMMU"), "it is in no IOMMU group",
          "turn on VT-d or AMD-Vi in the firmware, and on Intel boot with intel_iommu=on. With no IOMMU: "
          "modprobe uio_pci_generic; dpdk-devbind.py --bind=uio_pci_generic " +
              address_);
    } else {
      check_group_is_viable(group);
    }
    if (bound == "vfio-pci")
      check_device_file(fmt::format("dev/vfio/{}{}", unprotected ? "noiommu-" : "", group), "vfio");
  }

  /// vfio hands out only whole IOMMU groups, and only if no other device in the group is bound to an ordinary kernel
  /// driver.
  void check_group_is_viable(const std::string& group) {
    std::vector<std::string> others = host_.names_in(folder_ + "/iommu_group/devices");
    std::erase_if(others, [&](const std::string& other) {
      const std::string driver = bound_driver(other);
      return other == address_ || driver.empty() || driver == "vfio-pci" || driver == "pci-stub" ||
             driver == "pcieport";
    });
    if (others.empty()) return findings_.ok(subject_for("IOMMU"), "it is in group " + group);
    findings_.missing(
        subject_for("IOMMU"),
        fmt::format("the kernel still drives {} in its group, {}", fmt::join(others, ", "), group),
        fmt::format("dpdk-devbind.py --bind=vfio-pci {}, or move the NIC to another slot", fmt::join(others, " ")));
  }

  /// Without an IOMMU, DPDK must give the NIC physical addresses, which takes further capabilities.
  void require_physical_addresses() {
    findings_.require_capabilities(
        host_, subject_for("rights with no IOMMU"),
        {{CAP_SYS_RAWIO, "CAP_SYS_RAWIO"},
         {CAP_SYS_ADMIN, "CAP_SYS_ADMIN"},
         {CAP_DAC_READ_SEARCH, "CAP_DAC_READ_SEARCH"}},
        "For the systemd unit, copy no-iommu.conf from the package's examples to /etc/systemd/system/weir.service.d/");
  }

  void check_device_file(const std::string& path, std::string_view subsystem) {
    if (host_.may_read_and_write(path))
      return findings_.ok(subject_for("rights"), fmt::format("{} may open /{}", host_.user, path));
    findings_.missing(
        subject_for("rights"), fmt::format("{} may not open /{}", host_.user, path),
        fmt::format(
            R"(chown {0} /{1}. To keep that, put SUBSYSTEM=="{2}", KERNEL=="{3}", OWNER="{0}" in /etc/udev/rules.d/90-weir.rules)",
            host_.user, path, subsystem, path.substr(path.rfind('/') + 1)));
  }

  const Host& host_;
  const std::string& address_;
  std::string folder_;
  HostFindings& findings_;
};

}  // namespace

void check_pci_port(const Host& host, const std::string& address, HostFindings& findings) {
  PciCheck(host, address, findings).run();
}

}  // namespace weir::service
