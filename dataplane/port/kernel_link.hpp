// weir's own hold on a kernel interface, beside the DPDK driver's.
#pragma once

#include <rte_mbuf.h>

#include <atomic>
#include <span>

#include "base/bytes.hpp"
#include "base/descriptor.hpp"

namespace weir::dataplane {

/// It keeps the interface promiscuous. The kernel counts such requests, and ends one when its process dies. DPDK's
/// drivers would set and clear the interface's one flag, under any other program that needs it.
///
/// It also carries the frames once the interface has been removed and made again. A driver could open the new one only
/// with the privileges that weir has given up by then, but a plain packet socket can be bound anew without any.
class KernelLink {
 public:
  /// Throws InputError.
  explicit KernelLink(std::string interface);

  // One thread at a time may call these four.
  /// Whether the interface that it holds still exists, is up and has a carrier.
  bool running() const;
  /// If that interface is gone and another has its name, takes that one and returns true.
  bool follow_replacement();
  /// Since the start, the frames that its own socket had no room for.
  std::uint64_t overruns();
  /// Since the start, the frames that the interface's driver has counted as damaged, too long or missed.
  std::uint64_t receive_errors();

  /// Whether frames go through receive() and transmit(). Any thread may ask.
  bool carries_frames() const { return carries_frames_.load(std::memory_order_acquire); }
  /// One thread at a time may call each. They return how many frames they have moved.
  std::size_t receive(rte_mempool& pool, std::span<rte_mbuf*> space) const;
  std::size_t transmit(std::span<const Bytes> frames) const;

 private:
  /// Returns whether it could, and otherwise leaves the cause in errno.
  bool bind_to_interface(std::uint16_t protocol);
  /// Negative once the interface is gone.
  int bound_index() const;

  std::string name_;
  Descriptor socket_;
  /// Its release follows the binding, so a reader never polls a socket that is bound to nothing.
  std::atomic<bool> carries_frames_ = false;
  std::uint64_t overruns_ = 0;
  std::uint64_t receive_errors_ = 0;
  /// The interface's own count when it was last read.
  std::uint32_t last_error_count_ = 0;
};

}  // namespace weir::dataplane
