// What `weir run --check-host` can see of a machine, and of its own rights there.
#pragma once

#include <filesystem>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace weir::service {

/// A poll-mode driver of DPDK's that is installed.
struct PollModeDriver {
  /// As in `vmxnet3` for librte_net_vmxnet3.
  std::string name;
  /// It works beside the kernel's driver, which must stay bound. Any other needs the device to itself.
  std::optional<std::string> kernel_driver;
};

struct Host {
  /// Where /sys, /proc, /dev and DPDK's drivers are looked for.
  std::filesystem::path root = "/";
  std::string user;
  /// The effective ones, as bits.
  std::uint64_t capabilities = 0;
  /// In bytes.
  std::uint64_t lockable_memory = 0;
  std::set<unsigned> cores;

  static Host this_machine();

  bool has_capability(unsigned number) const { return (capabilities >> number & 1) != 0; }
  // These take a path from the root, without its first slash.
  bool exists(const std::string& path) const;
  bool may_read_and_write(const std::string& path) const;
  /// Empty if there is none.
  std::string first_line(const std::string& path) const;
  /// In decimal, or in hexadecimal after 0x.
  std::optional<std::int64_t> number_in(const std::string& path) const;
  /// The last part of where a symbolic link leads. Empty if there is none.
  std::string link_target(const std::string& path) const;
  /// In order.
  std::vector<std::string> names_in(const std::string& folder) const;

  bool has_poll_mode_driver(const std::string& name) const;
  std::optional<PollModeDriver> poll_mode_driver_for(std::int64_t vendor, std::int64_t device) const;
};

/// Debian's package of a poll-mode driver.
std::string package_of(const std::string& driver);

}  // namespace weir::service
