// A machine under QEMU's software emulation, with one NIC for weir and one for the test to reach it by. Both lead to
// tap devices in a network namespace of its own.
#pragma once

#include <optional>

#include "testbed/lab/network_namespace.hpp"
#include "tests/support/files.hpp"

namespace weir::test {

struct GuestOptions {
  /// QEMU's name for the NIC that is under test.
  std::string nic;
  bool iommu = true;
  /// If true, the guest boots systemd, and not only a shell.
  bool systemd = false;
};

class Guest {
 public:
  /// The NIC's address in the guest, and the tap device at its other end.
  static inline const std::string kNic = "0000:00:05.0", kWire = "wire";
  /// A configuration's table for an API that the test can reach.
  static inline const std::string kApiTable = "[api]\nlisten = '203.0.113.2:8379'\ntoken = 'token'\n";

  /// Returns once the guest's shell answers.
  explicit Guest(const GuestOptions& options);

  const testbed::NetworkNamespace& outside() const { return space_; }
  /// Runs a script as root in the guest. Its errors are in `out` too.
  testbed::CommandResult attempt(const std::string& script);
  /// Like attempt(), but returns the script's output, and throws if the script fails.
  std::string run(const std::string& script);
  void write(const std::string& path, const std::string& text);
  /// Runs `weir COMMAND URL ARGUMENTS` outside, on the service in the guest.
  testbed::CommandResult ask(const std::string& command, const std::string& arguments = "") const;
  /// Returns the service's answer at a path, or an empty string while the service is not listening.
  std::string get(const std::string& path) const;
  std::string console() const;

  ScratchDirectory directory;

 private:
  testbed::NetworkNamespace space_;
  std::optional<testbed::Process> qemu_;
};

inline const std::string kWeir = WEIR_BUILD_DIR "/weir";

}  // namespace weir::test
