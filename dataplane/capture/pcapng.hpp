// pcapng's code points.
#pragma once

#include "dataplane/packet/frame.hpp"

namespace weir::dataplane {

namespace block {
constexpr std::uint32_t kSection = 0x0a0d0d0a, kInterface = 1, kObsoletePacket = 2, kSimplePacket = 3, kPacket = 6;
/// The type and length before the body, and the length again after it.
constexpr std::size_t kFraming = 12;
constexpr std::size_t kMaxSize = 16 << 20;
}  // namespace block

namespace option {
constexpr std::uint16_t kEnd = 0, kComment = 1, kInterfaceName = 2, kTimeResolution = 9, kTimeOffset = 14;
}

constexpr std::uint32_t kByteOrderMagic = 0x1a2b3c4d;

}  // namespace weir::dataplane
