#include "service/daemon/engine_options.hpp"

#include <fmt/format.h>

#include "base/input_error.hpp"
#include "base/log.hpp"

namespace weir::service {
namespace {

using dataplane::KernelInterface;

constexpr std::uint16_t kEthernetMtu = 1500;

dataplane::Device device_for(const PortConfig& port, unsigned workers) {
  if (port.driver == PortConfig::Driver::pci) return {port.device, port.queues, port.passive ? port.mtu : kEthernetMtu};
  if (!KernelInterface::named(port.device).up) {
    log_warning(fmt::format("{0} is down, so nothing will be heard on it. Try `ip link set {0} up`", port.device));
  }
  return port.driver == PortConfig::Driver::af_xdp
             ? dataplane::af_xdp_device(port.device, port.queues)
             : dataplane::af_packet_device(port.device,
                                           port.queues != 0 ? port.queues : dataplane::default_queues(workers));
}

/// Gives an interface with no configured MTU its port's MTU. A PCI port is set up for the largest MTU of its
/// interfaces. A kernel port's MTU is not weir's to change, so an interface that exceeds it is an error.
void resolve_mtu(speaker::InterfaceConfig& interface, const PortConfig& port, dataplane::Device& device) {
  if (port.driver == PortConfig::Driver::pci) {
    if (interface.mtu == 0) interface.mtu = kEthernetMtu;
    device.mtu = std::max(device.mtu, interface.mtu);
    return;
  }
  const std::uint16_t kernel_mtu = KernelInterface::named(port.device).mtu;
  if (interface.mtu == 0) interface.mtu = kernel_mtu;
  if (interface.mtu > kernel_mtu) {
    throw InputError(fmt::format("{}: its MTU of {} is above that of {}, which is {}. Raise that with `ip link`",
                                 interface.name, interface.mtu, port.device, kernel_mtu));
  }
}

}  // namespace

EngineOptions live_engine_options(const Config& config) {
  // Checks wait while a batch runs, so `max_batch_delay` is zero: a batch takes only the changes that have already
  // arrived.
  EngineOptions options{.routing = config.routing,
                        .threads = config.threads,
                        .max_batch_delay = {},
                        .spf_delays = config.spf_delays,
                        .forget_departed_domains = true,
                        .list_changed_lsas = true};
  dataplane::IngestOptions& ingest = options.ingest;
  ingest.workers = config.workers;
  ingest.worker_cores = config.worker_cores;
  ingest.poll = config.poll;
  ingest.instances = config.instances;
  ingest.limits = config.limits;
  ingest.clock_runs = true;
  for (const PortConfig& port : config.ports)
    ingest.devices.emplace_back(device_for(port, config.workers)).keys = port.keys;
  if (config.interfaces.empty()) return options;
  ingest.speaker_waits = true;
  ingest.speaker = {config.router, config.interfaces};
  for (speaker::InterfaceConfig& interface : ingest.speaker->interfaces) {
    resolve_mtu(interface, config.ports.at(interface.segment.port), ingest.devices.at(interface.segment.port));
  }
  return options;
}

}  // namespace weir::service
