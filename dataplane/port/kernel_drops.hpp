// Counts the frames that the kernel had no room for in net_af_packet's rings. That driver neither counts them nor
// exposes its sockets, so the sockets are found by listing the process's descriptors before and after the device is
// opened.
#pragma once

#include <cstdint>
#include <vector>

namespace weir::dataplane {

/// Use it from one thread at a time.
class KernelDrops {
 public:
  /// Construct this before the device is opened.
  KernelDrops();
  /// Call this once the device is open. It takes the new packet sockets to be the device's, and starts counting.
  void find_sockets();
  std::uint64_t count();

 private:
  std::vector<int> earlier_sockets_;
  std::vector<int> sockets_;
  std::uint64_t count_ = 0;
};

}  // namespace weir::dataplane
