// A packet socket that weir keeps on a kernel interface, in addition to the DPDK driver's sockets.
#pragma once

#include <rte_mbuf.h>

#include <atomic>
#include <span>

#include "base/bytes.hpp"
#include "base/descriptor.hpp"

namespace weir::dataplane {

/// The socket keeps the interface promiscuous. The kernel counts such requests, and cancels a request when its process
/// dies. DPDK's drivers would instead set and clear the interface's single flag, even while another program needs it.
///
/// The socket also carries the frames once the interface has been removed and created again. A driver could open the
/// new interface only with privileges that weir has given up by then, but an open packet socket can be rebound without
/// any.
class KernelLink {
 public:
  /// Throws InputError.
  explicit KernelLink(std::string interface);

  // One thread at a time may call these four.
  /// True if the bound interface still exists, is up and has a carrier.
  bool running() const;
  /// If the bound interface is gone and a new one has its name, binds to the new interface and returns true.
  bool follow_replacement();
  /// Counts the frames that this socket has had no room for.
  std::uint64_t overruns();
  /// Counts the frames that the interface's driver has reported as damaged, too long or missed since construction.
  std::uint64_t receive_errors();

  /// True if frames go through receive() and transmit(), and no longer through the driver. Any thread may call this.
  bool carries_frames() const { return carries_frames_.load(std::memory_order_acquire); }
  /// One thread at a time may call each. They return how many frames they have moved.
  std::size_t receive(rte_mempool& pool, std::span<rte_mbuf*> space) const;
  std::size_t transmit(std::span<const Bytes> frames) const;

 private:
  /// On failure, returns false and leaves the cause in errno.
  bool bind_to_interface(std::uint16_t protocol);
  /// Returns a negative number once the interface is gone.
  int bound_index() const;

  std::string name_;
  Descriptor socket_;
  /// This is set with release order after the socket is bound, so a reader never polls an unbound socket.
  std::atomic<bool> carries_frames_ = false;
  std::uint64_t overruns_ = 0;
  std::uint64_t receive_errors_ = 0;
  /// The interface's error counter, as it was last read.
  std::uint32_t last_error_count_ = 0;
};

}  // namespace weir::dataplane
