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
