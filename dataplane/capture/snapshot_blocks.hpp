// The pcapng blocks by which a file says that it is a snapshot. docs/snapshots.md has the format.
#pragma once

#include "dataplane/capture/pcapng.hpp"

namespace weir::dataplane {

struct SnapshotLabel {
  static constexpr std::uint64_t kVersion = 1;

  std::uint64_t packets = 0;
  std::uint64_t lsas = 0;
  Timestamp taken{};
};

/// The block's size does not depend on the label, so the block can be overwritten once the counts are known.
void append_snapshot_section(Buffer& out, const SnapshotLabel& label);
void append_snapshot_interface(Buffer& out, InstanceId instance);
/// `interface` is the position of an appended interface block, counted from 0.
void append_snapshot_packet(Buffer& out, std::uint32_t interface, Timestamp time, Bytes frame);

/// Returns nothing if the section's comment is not a snapshot's label. Throws InputError, naming `file`, for a later
/// version or a damaged label.
std::optional<SnapshotLabel> parse_snapshot_label(std::string_view comment, const std::string& file);
/// Returns nothing if the name is not one that append_snapshot_interface() writes.
std::optional<InstanceId> parse_snapshot_interface(std::string_view name);

}  // namespace weir::dataplane
