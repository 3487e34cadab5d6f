// A started DPDK Ethernet port with one or more receive queues.
#pragma once

#include <rte_ring.h>

#include <optional>
#include <span>

#include "dataplane/port/device.hpp"
#include "dataplane/port/kernel_drops.hpp"
#include "dataplane/port/kernel_link.hpp"
#include "dataplane/port/mbuf_pool.hpp"

namespace weir::dataplane {

/// The most frames that a worker takes at once.
constexpr std::size_t kBurstSize = 32;

/// EAL must be started first. Any thread may open and close ports, and call any method whose comment does not say
/// otherwise. The constructors throw InputError.
class Port {
 public:
  /// A ring port, with one queue.
  Port(std::size_t mbufs, std::size_t frame_size);
  /// `chosen.queues` must not be zero.
  explicit Port(const Device& chosen);

  speaker::MacAddress mac() const;
  enum class Link : std::uint8_t {
    /// The link is up, or the driver cannot tell.
    up,
    down,
    /// The kernel interface was removed, and the port now uses a new interface of the same name. This is reported once.
    replaced,
  };
  Link check_link();
  /// Lines for the log, each given once: filters that the device refused, an empty pool, a new interface.
  std::vector<std::string> take_warnings();

  /// One thread at a time may poll each queue.
  std::span<rte_mbuf*> receive(std::uint16_t queue, std::span<rte_mbuf*> space) const;
  /// Call this from one thread at a time. It returns how many frames the device took, and waits only briefly for room.
  std::size_t transmit(std::span<const Bytes> frames) const;
  /// The frames that never reached a worker, as far as the driver counts them.
  struct Drops {
    /// Frames for which there was no room.
    std::uint64_t overruns = 0;
    /// Frames that were damaged or too long.
    std::uint64_t errors = 0;
  };
  Drops drops();

  rte_mempool& pool() const { return *pool_; }
  /// Returns null for a device. A ring port's ring has room for every mbuf of the pool.
  rte_ring* ring() const { return ring_.get(); }

 private:
  /// Closes the port and removes its device.
  struct Handle {
    Handle() = default;
    Handle(const Handle&) = delete;
    Handle& operator=(const Handle&) = delete;
    ~Handle();
    std::uint16_t id = RTE_MAX_ETHPORTS;
    bool promiscuous = false;
  };

  void discard_queued(unsigned queues) const;

  MbufPool pool_{nullptr, rte_mempool_free};
  std::unique_ptr<rte_ring, void (*)(rte_ring*)> ring_{nullptr, rte_ring_free};
  Handle handle_;
  std::optional<KernelLink> kernel_link_;
  std::optional<KernelDrops> kernel_drops_;
  /// The name by which the user knows the port.
  std::string name_;
  std::vector<std::string> warnings_;
  bool pool_was_empty_ = false;
};

}  // namespace weir::dataplane
