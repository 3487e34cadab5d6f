// Pools of DPDK packet buffers.
#pragma once

#include <rte_mbuf.h>

#include <memory>
#include <string>

namespace weir::dataplane {

using MbufPool = std::unique_ptr<rte_mempool, void (*)(rte_mempool*)>;

/// DPDK finds its objects by name, so each object needs a different name.
std::string unique_dpdk_name();

/// The bytes that each mbuf of make_device_pool() takes.
std::size_t device_mbuf_size(std::size_t frame_size);

// Both throw InputError when memory is short.

/// Makes a pool in EAL's memory, which a NIC can reach by DMA.
MbufPool make_device_pool(std::size_t mbufs, std::size_t frame_size, int socket);
/// Makes a pool in transparent huge pages, since without real hugepages EAL's memory costs a page fault and a TLB entry
/// for every two mbufs. Each mbuf holds `frame_size` bytes, up to nearly 64 KB. The pool has no per-thread caches,
/// because mbufs could lie idle in those while the feeder waits for them.
MbufPool make_host_pool(std::size_t mbufs, std::size_t frame_size);

[[noreturn]] void throw_out_of_eal_memory(std::size_t mbufs);

}  // namespace weir::dataplane
