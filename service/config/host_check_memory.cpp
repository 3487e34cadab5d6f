// Checks what the ports' buffers and the workers need: enough hugepages, the right to lock them, and usable cores. Both
// pages and cores should be on the NIC's NUMA node.
#include <fmt/format.h>
#include <linux/capability.h>
#include <linux/magic.h>
#include <sys/vfs.h>

#include "dataplane/port/port_setup.hpp"
#include "service/config/host_check.hpp"

namespace weir::service {
namespace {

constexpr std::uint64_t kMegabyte = 1 << 20;

/// Returns a PCI port's NUMA node, or nothing for another kind of port or if the kernel does not report a node.
std::optional<std::int64_t> node_of(const Host& host, const PortConfig& port) {
  const auto node = host.number_in(pci_folder(port.device) + "/numa_node");
  return port.driver == PortConfig::Driver::pci && node >= 0 ? node : std::nullopt;
}

std::string node_folder(std::int64_t node) { return fmt::format("sys/devices/system/node/node{}", node); }

std::uint64_t megabytes_for(const Config& config, std::size_t position) {
  const PortConfig& port = config.ports[position];
  dataplane::Device device{.queues = port.queues != 0 ? port.queues : dataplane::default_queues(config.workers),
                           .workers = config.workers};
  if (port.passive) device.mtu = port.mtu;
  for (const speaker::InterfaceConfig& interface : config.interfaces) {
    if (interface.segment.port != position) continue;
    device.mtu = std::max(device.mtu, interface.mtu);
    device.wanted.add(interface);
  }
  return dataplane::memory_needed(device) / kMegabyte + 1;
}

/// Sums the free hugepages of every size. `folder` has a subfolder for each size, such as hugepages-2048kB.
std::uint64_t free_megabytes_in(const Host& host, const std::string& folder) {
  std::uint64_t kilobytes = 0;
  for (const std::string& size : host.names_in(folder)) {
    kilobytes += std::strtoull(size.c_str() + size.find('-') + 1, nullptr, 10) *
                 host.number_in(fmt::format("{}/{}/free_hugepages", folder, size)).value_or(0);
  }
  return kilobytes / 1024;
}

void require_hugepages(const Host& host, std::optional<std::int64_t> node, std::uint64_t needed,
                       HostFindings& findings) {
  const std::string folder = node ? node_folder(*node) + "/hugepages" : "sys/kernel/mm/hugepages";
  const std::string subject = node ? fmt::format("hugepages on NUMA node {}", *node) : "hugepages";
  const std::uint64_t free = free_megabytes_in(host, folder);
  const std::string text = fmt::format("{} MB are free, and weir takes about {} MB", free, needed);
  if (free >= needed) return findings.ok(subject, text);
  const std::string count = folder + "/hugepages-2048kB/nr_hugepages";
  findings.missing(subject, text,
                   fmt::format("echo {} >/{}. To keep them, set vm.nr_hugepages in /etc/sysctl.d/",
                               host.number_in(count).value_or(0) + (needed - free + 1) / 2, count));
}

void check_hugepages_folder(const Host& host, const std::string& folder, HostFindings& findings) {
  const std::string path = std::filesystem::absolute(folder).relative_path();
  struct statfs filesystem_info {};
  if (statfs((host.root / path).c_str(), &filesystem_info) != 0 || filesystem_info.f_type != HUGETLBFS_MAGIC) {
    findings.missing("hugepages_dir", folder + " is no hugetlbfs mount",
                     fmt::format("mount -t hugetlbfs none {}, or leave hugepages_dir out", folder));
  } else if (!host.may_read_and_write(path)) {
    findings.missing("hugepages_dir", fmt::format("{} may not write to {}", host.user, folder),
                     fmt::format("chown {} {}, or leave hugepages_dir out", host.user, folder));
  } else {
    findings.ok("hugepages_dir", fmt::format("{} may write to {}", host.user, folder));
  }
}

void check_hugepages(const Config& config, const Host& host, HostFindings& findings) {
  std::uint64_t for_ports = 0;
  std::map<std::int64_t, std::uint64_t> by_node;
  for (std::size_t at = 0; at < config.ports.size(); ++at) {
    if (config.ports[at].driver != PortConfig::Driver::pci) continue;
    for_ports += megabytes_for(config, at);
    if (const auto node = node_of(host, config.ports[at])) by_node[*node] += megabytes_for(config, at);
  }
  const std::uint64_t needed = std::max(for_ports, config.hugepages_mb);
  if (!config.hugepages_dir.empty()) check_hugepages_folder(host, config.hugepages_dir, findings);
  if (needed == 0) return;
  require_hugepages(host, std::nullopt, needed, findings);
  // A port's buffer pool must be on its NIC's NUMA node, so on a machine with several nodes each is checked too.
  for (const auto& [node, megabytes] : by_node) {
    if (host.exists(node_folder(1))) require_hugepages(host, node, megabytes, findings);
  }
  if (for_ports == 0 || host.has_capability(CAP_IPC_LOCK) || host.lockable_memory / kMegabyte >= needed) return;
  findings.missing("locked memory",
                   fmt::format("{} may lock {} MB, and the NIC must reach {} MB", host.user,
                               host.lockable_memory / kMegabyte, needed),
                   "ulimit -l unlimited, or grant CAP_IPC_LOCK. The package's systemd unit does both");
}

void check_cores(const Config& config, const Host& host, HostFindings& findings) {
  for (const unsigned core : config.worker_cores) {
    if (host.cores.contains(core)) continue;
    findings.missing("cores", fmt::format("this process may not use core {}", core),
                     fmt::format("choose from {}", fmt::join(host.cores, ", ")));
  }
  for (const PortConfig& port : config.ports) {
    const auto node = node_of(host, port);
    if (!node || !host.exists(node_folder(1))) continue;
    const auto is_near = [&](unsigned core) { return host.exists(fmt::format("{}/cpu{}", node_folder(*node), core)); };
    const std::string subject = port.device + " NUMA node";
    if (!config.worker_cores.empty() && std::ranges::all_of(config.worker_cores, is_near)) {
      findings.ok(subject, fmt::format("it is on node {}, and so are the workers", *node));
      continue;
    }
    findings.warn(subject, fmt::format("it is on node {}, and a worker may run on another", *node),
                  fmt::format("take [dataplane] cores from {}", host.first_line(node_folder(*node) + "/cpulist")));
  }
}

}  // namespace

void check_memory(const Config& config, const Host& host, HostFindings& findings) {
  check_hugepages(config, host, findings);
  check_cores(config, host, findings);
}

}  // namespace weir::service
