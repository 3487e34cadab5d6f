// `weir run --check-host`: what a machine lacks for a configuration, and the cure. It opens no port.
#pragma once

#include "service/config/config.hpp"
#include "service/config/host.hpp"

namespace weir::service {

struct HostFinding {
  /// With a warning weir runs, but not as well as it could.
  enum class Level : std::uint8_t { ok, warning, missing };

  Level level{};
  /// Such as `0000:03:00.0 binding` or `hugepages`.
  std::string subject;
  std::string text;
  /// Empty if all is well.
  std::string cure;
};

/// The rights are those of whoever asks.
std::vector<HostFinding> check_host(const Config& config, const Host& host);
/// A line for each, a line for each cure, and a verdict.
std::string to_string(std::span<const HostFinding> findings);

// The parts of check_host().

class HostFindings {
 public:
  void ok(const std::string& subject, const std::string& text) {
    all.push_back({HostFinding::Level::ok, subject, text});
  }
  void warn(const std::string& subject, const std::string& text, const std::string& cure) {
    all.push_back({HostFinding::Level::warning, subject, text, cure});
  }
  void missing(const std::string& subject, const std::string& text, const std::string& cure) {
    all.push_back({HostFinding::Level::missing, subject, text, cure});
  }
  /// Adds a finding on the capabilities, which are numbers with their names.
  void require_capabilities(const Host& host, const std::string& subject,
                            std::initializer_list<std::pair<unsigned, std::string_view>> capabilities,
                            std::string_view where_granted = "The package's systemd unit does");

  std::vector<HostFinding> all;
};

/// The device's driver, binding, IOMMU group and device files.
void check_pci_port(const Host& host, const std::string& address, HostFindings& findings);
/// Hugepages, locked memory, NUMA nodes and cores.
void check_memory(const Config& config, const Host& host, HostFindings& findings);

inline std::string pci_folder(const std::string& address) { return "sys/bus/pci/devices/" + address; }

}  // namespace weir::service
