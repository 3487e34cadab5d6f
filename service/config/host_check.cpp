#include "service/config/host_check.hpp"

#include <fmt/format.h>
#include <linux/capability.h>

#include "base/input_error.hpp"
#include "dataplane/packet/ingest_report.hpp"
#include "dataplane/port/device.hpp"

namespace weir::service {
namespace {

void check_kernel_interface(const Config& config, std::size_t position, HostFindings& findings) try {
  const PortConfig& port = config.ports[position];
  const auto interface = dataplane::KernelInterface::named(port.device);
  std::uint16_t wanted_mtu = 0;
  for (const speaker::InterfaceConfig& configured : config.interfaces) {
    if (configured.segment.port == position) wanted_mtu = std::max(wanted_mtu, configured.mtu);
  }
  if (wanted_mtu > interface.mtu) {
    findings.missing(port.device,
                     fmt::format("its MTU is {}, and an interface on it has {}", interface.mtu, wanted_mtu),
                     fmt::format("ip link set {} mtu {}", port.device, wanted_mtu));
  } else if (!interface.up) {
    findings.missing(port.device, "it is down", fmt::format("ip link set {} up", port.device));
  } else {
    findings.ok(port.device, fmt::format("it is up, with an MTU of {}{}", interface.mtu,
                                         port.passive ? ", which must be no less than the mirrored link's" : ""));
  }
} catch (const InputError& error) {
  const std::string& name = config.ports[position].device;
  findings.missing(name, std::string(error.what()).substr(name.size() + 2),
                   "name one of this machine's Ethernet interfaces");
}

void check_kernel_port(const Config& config, std::size_t position, const Host& host, HostFindings& findings) {
  const PortConfig& port = config.ports[position];
  check_kernel_interface(config, position, findings);
  const bool xdp = port.driver == PortConfig::Driver::af_xdp;
  const std::string driver = xdp ? "af_xdp" : "af_packet";
  if (host.has_poll_mode_driver(driver)) {
    findings.ok(port.device + " driver", "DPDK's " + driver + " is installed");
  } else {
    findings.missing(port.device + " driver", "DPDK's " + driver + " is not installed",
                     "apt install " + package_of(driver));
  }
  findings.require_capabilities(
      host, port.device + " rights",
      {{CAP_NET_RAW, "CAP_NET_RAW"}, {CAP_NET_ADMIN, "CAP_NET_ADMIN"}, {CAP_IPC_LOCK, "CAP_IPC_LOCK"}});
  if (xdp)
    findings.require_capabilities(host, port.device + " rights", {{CAP_SYS_ADMIN, "CAP_SYS_ADMIN"}},
                                  "The package's systemd unit does not");
}

void check_listening_ports(const Config& config, const Host& host, HostFindings& findings) {
  const std::int64_t first_free = host.number_in("proc/sys/net/ipv4/ip_unprivileged_port_start").value_or(1024);
  const auto check = [&](const std::string& subject, std::uint16_t port) {
    if (port == 0 || port >= first_free) return;
    findings.require_capabilities(host, fmt::format("{} port {}", subject, port),
                                  {{CAP_NET_BIND_SERVICE, "CAP_NET_BIND_SERVICE"}});
  };
  check("API", config.api.port);
  if (config.bgp.listen_address) check("BGP", config.bgp.listen_port);
}

}  // namespace

void HostFindings::require_capabilities(const Host& host, const std::string& subject,
                                        std::initializer_list<std::pair<unsigned, std::string_view>> capabilities,
                                        std::string_view where_granted) {
  std::vector<std::string_view> needed;
  std::vector<std::string_view> lacking;
  for (const auto& [number, name] : capabilities) {
    needed.push_back(name);
    if (!host.has_capability(number)) lacking.push_back(name);
  }
  if (lacking.empty()) return ok(subject, fmt::format("{} has {}", host.user, fmt::join(needed, ", ")));
  missing(subject, fmt::format("{} lacks {}", host.user, fmt::join(lacking, ", ")),
          fmt::format("start weir as root with --user, or grant that. {}", where_granted));
}

std::vector<HostFinding> check_host(const Config& config, const Host& host) {
  HostFindings findings;
  for (std::size_t at = 0; at < config.ports.size(); ++at) {
    if (config.ports[at].driver == PortConfig::Driver::pci) {
      check_pci_port(host, config.ports[at].device, findings);
    } else {
      check_kernel_port(config, at, host, findings);
    }
  }
  check_memory(config, host, findings);
  check_listening_ports(config, host, findings);
  return std::move(findings.all);
}

std::string to_string(std::span<const HostFinding> findings) {
  constexpr std::array kLevels{"ok", "warning", "MISSING"};
  std::string text;
  for (const HostFinding& finding : findings) {
    text += fmt::format("{:9}{}: {}\n", kLevels.at(raw(finding.level)), finding.subject, finding.text);
    if (!finding.cure.empty()) text += fmt::format("{:9}Cure: {}\n", "", finding.cure);
  }
  const auto missing = std::ranges::count(findings, HostFinding::Level::missing, &HostFinding::level);
  if (missing == 0) return text + "This machine has what the configuration needs.\n";
  return text + fmt::format("This machine lacks {}.\n", dataplane::counted(missing, "thing"));
}

}  // namespace weir::service
