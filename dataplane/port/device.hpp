// A live port, as the user chooses it.
#pragma once

#include "base/descriptor.hpp"
#include "dataplane/port/receive_filter.hpp"

namespace weir::dataplane {

struct Device {
  /// DPDK's, such as `net_af_packet0,iface=eth1,qpairs=2`, or a PCI address.
  std::string arguments;
  /// Zero means one for each worker.
  unsigned queues = 0;
  /// The longest IP packet that a NIC must take. Zero means jumbo frames, as far as it can. A kernel interface keeps
  /// its own setting.
  std::uint16_t mtu = 1500;
  /// With any, a port that has no speaker's interface takes only the packets that they authenticate.
  std::vector<speaker::Key> keys;
  /// The kernel's interface behind it, if any.
  std::string interface;
  /// Ingest fills it in from the speaker's interfaces.
  WantedFrames wanted;
};

/// These throw InputError if there is no such interface, or no right to use it.
Device af_packet_device(const std::string& interface, unsigned queues);
/// With `queues` zero it takes all of the interface's, since OSPF may arrive on any.
Device af_xdp_device(const std::string& interface, unsigned queues);

struct KernelInterface {
  std::uint16_t mtu = 0;
  bool up = false;
  bool promiscuous = false;
  unsigned queues = 1;
  tlv::MacAddress mac{};

  /// Throws InputError if there is none, or it is no Ethernet.
  static KernelInterface named(const std::string& name);
};

}  // namespace weir::dataplane
