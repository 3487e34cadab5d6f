// Configures and starts a DPDK port, with a pool that its driver cannot drain.
#pragma once

#include <functional>

#include "dataplane/port/device.hpp"
#include "dataplane/port/mbuf_pool.hpp"

namespace weir::dataplane {

/// The sizes that decide how many mbufs a driver holds, and how large they must be.
struct RingSizes {
  static constexpr std::uint16_t kWanted = 1024;

  unsigned queues = 1;
  /// The numbers of descriptors in a receive ring and a transmit ring. The driver may adjust them.
  std::uint16_t receive = kWanted;
  std::uint16_t transmit = kWanted;
  /// The longest IP packet.
  std::uint16_t mtu = 1500;
  unsigned workers = 0;

  /// Returns enough mbufs for the driver that holds the most.
  std::size_t mbufs() const;
  std::size_t frame_size() const;
};

/// The MTU that a NIC is asked for, with room for the tags that its driver does not count.
std::uint16_t wanted_mtu(const Device& device);
/// About how many bytes of hugepages a NIC's port takes.
std::size_t memory_needed(const Device& device);

/// Calls `pool_for` once the rings' sizes are known. Throws InputError with `name`. ethdev's control functions are not
/// thread-safe.
void start_port(std::uint16_t id, const std::string& name, const Device& device,
                const std::function<rte_mempool&(const RingSizes&)>& pool_for);

/// Throws InputError for a negative status of DPDK's.
void check_status(int status, std::string_view name, std::string_view step);

}  // namespace weir::dataplane
