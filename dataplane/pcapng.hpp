// pcapng's code points, and the blocks by which a file says that it is a snapshot. docs/snapshots.md has the format.
#pragma once

#include "dataplane/frame.hpp"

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

struct SnapshotLabel {
  static constexpr std::uint64_t kVersion = 1;

  std::uint64_t packets = 0;
  std::uint64_t lsas = 0;
  Timestamp taken{};
};

/// Its size does not depend on the label, so it can be written again once the counts are known.
void append_snapshot_section(Buffer& out, const SnapshotLabel& label);
void append_snapshot_interface(Buffer& out, InstanceId instance);
/// `interface` counts those appended, from 0.
void append_snapshot_packet(Buffer& out, std::uint32_t interface, Timestamp time, Bytes frame);

/// Nothing for any other comment on a section. Throws InputError, naming `file`, for a later version or a damaged
/// label.
std::optional<SnapshotLabel> parse_snapshot_label(std::string_view comment, const std::string& file);
/// Nothing for any other name of an interface.
std::optional<InstanceId> parse_snapshot_interface(std::string_view name);

}  // namespace weir::dataplane
