// What became of every frame and LSA, in numbers and in words.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "dataplane/packet/frame.hpp"
#include "dataplane/packet/instance_map.hpp"
#include "tlv/code_points.hpp"

namespace weir::dataplane {

/// Why a frame, packet, fragment or LSA was dropped. docs/inputs.md describes each reason.
enum class Drop : std::uint8_t {
  // Frames and packets.
  not_ospf,
  unsupported_link_type,
  malformed_frame,
  nested_too_deep,
  encrypted,
  other_encrypted,
  cut_by_snap_length,
  cut_update,
  ip_checksum,
  ospf_checksum,
  malformed_packet,
  device_overrun,
  device_error,
  unauthenticated,
  instance_limit,
  // Fragments, and for the last two, whole datagrams.
  duplicate_fragment,
  malformed_fragment,
  conflicting_fragments,
  incomplete_datagram,
  // LSAs.
  lsa_limit,
  memory_limit,
  malformed_lsa,
};

constexpr std::size_t kDropReasons = raw(Drop::malformed_lsa) + 1;
constexpr std::array<Drop, kDropReasons> kAllDrops = [] {
  std::array<Drop, kDropReasons> all{};
  for (std::size_t index = 0; index < all.size(); ++index) all[index] = static_cast<Drop>(index);
  return all;
}();

/// The enumerator's name.
std::string_view to_string(Drop reason);

struct Counters {
  std::uint64_t frames = 0;
  std::uint64_t bytes = 0;
  std::uint64_t fragments = 0;
  std::uint64_t datagrams_reassembled = 0;
  /// Indexed by tlv::PacketType minus one.
  std::array<std::uint64_t, 5> packets_by_type{};
  /// Wrong checksums in fed frames, which are read all the same.
  std::uint64_t wrong_ip_checksums = 0;
  std::uint64_t wrong_ospf_checksums = 0;
  /// The valid LSAs: the sum of the next three.
  std::uint64_t lsas_read = 0;
  std::uint64_t lsas_installed = 0;
  std::uint64_t lsas_duplicate = 0;
  std::uint64_t lsas_older = 0;
  /// Indexed by Drop.
  std::array<std::uint64_t, kDropReasons> drops{};

  std::uint64_t packets(tlv::PacketType type) const { return packets_by_type.at(raw(type) - 1); }
  std::uint64_t ospf_packets() const;
  std::uint64_t dropped(Drop reason) const { return drops[raw(reason)]; }
  /// Every counter, with names such as `lsas_read` and `dropped_encrypted`.
  std::vector<std::pair<std::string, std::uint64_t>> named() const;

  Counters& operator+=(const Counters& other);
  bool operator==(const Counters&) const = default;
};

/// One of the first few drops for a reason.
struct DropExample {
  static constexpr std::size_t kPerReason = 3;

  Drop reason{};
  /// Counted from 1, as in Wireshark.
  std::uint64_t frame = 0;
  std::string detail;
  bool operator==(const DropExample&) const = default;
};

/// A router ID whose Router-LSAs on two circuits cannot have come from one router.
struct DomainClash {
  RouterId router{};
  std::array<Circuit, 2> circuits;
  bool operator==(const DomainClash&) const = default;
};

struct IngestReport : Counters {
  /// In the order of the frames.
  std::vector<DropExample> examples;
  /// The first sign that one instance holds several OSPF domains.
  std::optional<DomainClash> clash;

  /// Each warning is one line that names a cause and its remedy.
  std::vector<std::string> warnings() const;
  /// True if anything that may have held LSAs was dropped.
  bool lost_lsas() const;
  /// Says why no LSA was read, and what to do about it. Returns nothing if an LSA was read.
  std::optional<std::string> why_empty() const;

  bool operator==(const IngestReport&) const = default;
};

/// Formats a count with its noun, as in "1 packet" or "2 packets".
std::string counted(std::uint64_t count, std::string_view thing);

}  // namespace weir::dataplane
