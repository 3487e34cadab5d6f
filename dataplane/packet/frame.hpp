// A captured frame, as it passes from a capture file to the workers.
#pragma once

#include <optional>

#include "base/bytes.hpp"
#include "tlv/ids.hpp"

namespace weir::dataplane {

/// The LINKTYPE values of pcap and pcapng. A frame may carry any other value, and is then counted as unsupported.
enum class LinkLayer : std::uint16_t {
  /// BSD loopback, with the address family in the capturing host's byte order.
  null = 0,
  ethernet = 1,
  ppp = 9,
  ppp_hdlc = 50,
  raw_ip = 101,
  cisco_hdlc = 104,
  frame_relay = 107,
  /// OpenBSD loopback, with the address family in network order.
  loop = 108,
  linux_cooked = 113,
  ipv4 = 228,
  ipv6 = 229,
  linux_cooked_v2 = 276,
};

/// The longest frame, which is libpcap's largest snap length.
constexpr std::size_t kMaxFrameSize = 256 * 1024;

struct Frame {
  Bytes bytes;
  /// The length before the snap length cut it. Zero stands for bytes.size().
  std::uint32_t wire_length = 0;
  LinkLayer link_layer = LinkLayer::ethernet;
  Timestamp time{};
  /// The capture interface, numbered from 0 across the files.
  std::uint32_t port = 0;
  /// Set if the file itself names the frame's instance, as a snapshot does. This overrides the InstanceMap.
  std::optional<InstanceId> instance;
};

}  // namespace weir::dataplane
