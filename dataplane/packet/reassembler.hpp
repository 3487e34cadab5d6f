// IPv4 and IPv6 reassembly. DPDK's own holds 8 fragments at most, and a hub's Router-LSA needs 45.
#pragma once

#include <bitset>
#include <list>
#include <map>

#include "dataplane/packet/tally.hpp"
#include "dataplane/packet/unwrapper.hpp"
#include "tlv/lower_layers.hpp"

namespace weir::dataplane {

/// A frame's place in the input.
struct FrameStamp {
  /// Counted from 1.
  std::uint64_t number = 0;
  Timestamp time{};
};

/// Fragments may come in any order, repeated, or overlapping with the same bytes. One that contradicts those before it
/// starts its datagram afresh, since the likely cause is an ID that is used again. One thread at a time.
class Reassembler {
 public:
  static constexpr std::chrono::seconds kTimeout{30};
  /// How long a finished datagram is remembered, so that a mirror port's copy of its last fragment opens no new one.
  static constexpr std::chrono::seconds kEchoTime{1};

  /// Beyond `memory_limit` bytes, the oldest datagrams are given up.
  explicit Reassembler(std::size_t memory_limit = 32 << 20) : memory_limit_(memory_limit) {}

  /// If the fragment completes its datagram, puts that in `whole` and returns what it holds, which may be a fragment
  /// again. The fragment may view `whole`. Times must not run backwards.
  Payload add(const Payload& fragment, InstanceId instance, FrameStamp stamp, Buffer& whole);

  /// Datagrams that are still open count as incomplete.
  Tally tally() const;
  /// The OSPF datagrams of one port that were given up, or that have waited longer than a link could take.
  std::uint64_t losses(std::uint32_t port, Timestamp now) const;
  std::size_t memory() const { return open_.memory + finished_.memory; }

 private:
  /// Without the port, since the members of a link bundle may share a datagram's fragments.
  struct Key {
    std::uint32_t datagram_id;
    Address source;
    Address destination;
    std::uint8_t protocol;
    InstanceId instance;
    std::uint32_t vni;
    std::uint16_t vlan;
    std::uint16_t inner_vlan;

    auto operator<=>(const Key&) const = default;
  };

  struct Datagram {
    Key key;
    /// Of its first fragment or, once it is finished, its last.
    FrameStamp stamp;
    /// Of its first fragment.
    std::uint32_t port = 0;
    /// For a tunnel this is known only from the fragment at offset 0.
    bool holds_ospf = false;
    bool wrong_ip_checksum = false;
    Buffer bytes;
    std::optional<std::size_t> size;
    std::bitset<kMaxDatagramSize / kFragmentUnit + 1> have_unit;
    std::size_t units = 0;

    bool complete() const { return size && units * kFragmentUnit >= *size; }
    bool agrees_with(const Payload& fragment) const;
    /// Returns whether anything was new.
    bool take(const Payload& fragment);
    std::size_t memory() const { return sizeof(Datagram) + bytes.capacity(); }
    void count_loss(Tally& tally, Drop reason) const;
  };
  using Place = std::list<Datagram>::iterator;

  /// Oldest first.
  struct Queue {
    std::list<Datagram> datagrams;
    std::size_t memory = 0;
  };

  Place datagram_for(const Key& key, const Payload& fragment, FrameStamp stamp);
  void give_up(const Datagram& datagram, Drop reason);
  void erase(Place datagram);
  void evict(Timestamp now);

  std::size_t memory_limit_;
  std::map<Key, Place> index_;
  Queue open_;
  Queue finished_;
  Tally tally_;
  std::map<std::uint32_t, std::uint64_t> given_up_by_port_;
};

}  // namespace weir::dataplane
