// Counts the frames that the kernel had no room for in net_af_packet's rings. That driver does not, and hides its
// sockets.
#pragma once

#include <cstdint>
#include <vector>

namespace weir::dataplane {

/// One thread at a time.
class KernelDrops {
 public:
  /// Make it before the device is opened.
  KernelDrops();
  /// The packet sockets that are new since then are the device's. Counting starts now.
  void find_sockets();
  std::uint64_t count();

 private:
  std::vector<int> others_;
  std::vector<int> sockets_;
  std::uint64_t count_ = 0;
};

}  // namespace weir::dataplane
