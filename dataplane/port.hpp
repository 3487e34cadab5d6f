// A started DPDK Ethernet port with a receive queue for each worker.
#pragma once

#include <rte_ring.h>

#include <span>

#include "dataplane/mbuf_pool.hpp"

namespace weir::dataplane {

/// The most frames that a worker takes at once.
constexpr std::size_t kBurstSize = 32;

/// Needs EAL. Ports may be opened and closed from any thread. The constructors throw InputError.
class Port {
 public:
  /// A ring port. Its queues all drain one ring, so each burst is a run of consecutive frames.
  Port(unsigned queues, std::size_t mbufs, std::size_t frame_size);
  /// A device, by DPDK's device arguments.
  Port(unsigned queues, const std::string& device);

  /// One thread a queue.
  std::span<rte_mbuf*> receive(std::uint16_t queue, std::span<rte_mbuf*> space) const;
  /// Frames that the device had no room for, as far as its driver counts them.
  std::uint64_t missed() const;

  rte_mempool& pool() const { return *pool_; }
  /// Null for a device. It has room for every mbuf of the pool.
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

  void start(unsigned queues, const std::string& name);

  MbufPool pool_{nullptr, rte_mempool_free};
  std::unique_ptr<rte_ring, void (*)(rte_ring*)> ring_{nullptr, rte_ring_free};
  Handle handle_;
};

}  // namespace weir::dataplane
