// What `weir run --check-host` can find out about a machine, and about the rights of the current process on it.
#pragma once

#include <filesystem>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace weir::service {

/// An installed DPDK poll-mode driver.
struct PollModeDriver {
  /// The short name, such as `vmxnet3` for librte_net_vmxnet3.
  std::string name;
  /// Set if the driver shares the device with this kernel driver, which must then stay bound. Other poll-mode drivers
  /// need the device to themselves.
  std::optional<std::string> kernel_driver;
};

struct Host {
  /// The folder under which /sys, /proc, /dev and DPDK's drivers are looked up. Tests point it at a mock tree.
  std::filesystem::path root = "/";
  std::string user;
  /// The process's effective capabilities, one bit for each.
  std::uint64_t capabilities = 0;
  /// RLIMIT_MEMLOCK, in bytes.
  std::uint64_t lockable_memory = 0;
  /// The cores on which the process may run.
  std::set<unsigned> cores;

  static Host this_machine();

  bool has_capability(unsigned number) const { return (capabilities >> number & 1) != 0; }
  // The next six methods take a path that is relative to `root`, with no leading slash.
  bool exists(const std::string& path) const;
  bool may_read_and_write(const std::string& path) const;
  /// Returns an empty string if the file cannot be read.
  std::string first_line(const std::string& path) const;
  /// Reads the number at the start of a file, in decimal or in hexadecimal after 0x.
  std::optional<std::int64_t> number_in(const std::string& path) const;
  /// Returns the last component of a symbolic link's target, or an empty string if there is no such link.
  std::string link_target(const std::string& path) const;
  /// Returns the names of a folder's entries, sorted.
  std::vector<std::string> names_in(const std::string& folder) const;

  bool has_poll_mode_driver(const std::string& name) const;
  std::optional<PollModeDriver> poll_mode_driver_for(std::int64_t vendor, std::int64_t device) const;
};

/// Returns the name of the Debian package that holds a poll-mode driver.
std::string package_of(const std::string& driver);

}  // namespace weir::service
