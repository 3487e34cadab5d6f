// `weir run --check-host`: reports what a machine lacks for a configuration, and how to fix it. No port is opened.
#pragma once

#include "service/config/config.hpp"
#include "service/config/host.hpp"

namespace weir::service {

struct HostFinding {
  /// With a `warning`, weir runs, but not as well as it could. With anything `missing`, the check fails.
  enum class Level : std::uint8_t { ok, warning, missing };

  Level level{};
  /// What the finding is about, such as `0000:03:00.0 binding` or `hugepages`.
  std::string subject;
  std::string text;
  /// What the user should do. It is empty if the level is `ok`.
  std::string cure;
};

/// Runs every check. Rights are judged for the user and capabilities in `host`, not for the configuration's `user`.
std::vector<HostFinding> check_host(const Config& config, const Host& host);
/// Formats the report: a line for each finding, a line for each cure, and a closing verdict.
std::string to_string(std::span<const HostFinding> findings);

// The rest of this file is shared only by the source files that implement check_host().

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
  /// Adds a finding that says whether the process has all these capabilities, each given by its number and name.
  /// `where_granted` is the last sentence of the cure.
  void require_capabilities(const Host& host, const std::string& subject,
                            std::initializer_list<std::pair<unsigned, std::string_view>> capabilities,
                            std::string_view where_granted = "The package's systemd unit does");

  std::vector<HostFinding> all;
};

/// Checks a PCI device's poll-mode driver, kernel binding, IOMMU group and device files.
void check_pci_port(const Host& host, const std::string& address, HostFindings& findings);
/// Checks hugepages, the limit on locked memory, NUMA nodes and the workers' cores.
void check_memory(const Config& config, const Host& host, HostFindings& findings);

inline std::string pci_folder(const std::string& address) { return "sys/bus/pci/devices/" + address; }

}  // namespace weir::service
