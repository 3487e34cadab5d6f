// IPv4 and IPv6 reassembly. DPDK's rte_ip_frag holds at most 8 fragments, and a hub's Router-LSA needs up to 45.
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

/// Fragments may come in any order, repeated, or overlapping with the same bytes. A fragment that contradicts earlier
/// ones starts its datagram afresh, since the likely cause is a reused ID. Use it from one thread at a time.
class Reassembler {
 public:
  static constexpr std::chrono::seconds kTimeout{30};
  /// The longest that a link is taken to delay a fragment. A finished datagram is remembered for this long, so that a
  /// mirror port's second copy of its last fragment does not open a new datagram.
  static constexpr std::chrono::seconds kMaxLinkDelay{1};

  /// Beyond `memory_limit` bytes, the oldest datagrams are given up.
  explicit Reassembler(std::size_t memory_limit = 32 << 20) : memory_limit_(memory_limit) {}

  /// If the fragment completes its datagram, copies the datagram to `whole` and returns its payload. In a tunnel that
  /// payload may be a fragment again, so `fragment` may point into `whole`. Times must not run backwards.
  Payload add(const Payload& fragment, InstanceId instance, FrameStamp stamp, Buffer& whole);

  /// Datagrams that are still open count as incomplete.
  Tally tally() const;
  /// Counts the OSPF datagrams of one port that were given up, or that have been incomplete for more than
  /// kMaxLinkDelay.
  std::uint64_t losses(std::uint32_t port, Timestamp now) const;
  std::size_t memory() const { return open_.memory + finished_.memory; }

 private:
  /// The key leaves out the port, since a link bundle may spread a datagram's fragments over its members.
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
    /// The stamp of the first fragment to arrive or, once the datagram is finished, of the last.
    FrameStamp stamp;
    /// The port of the first fragment to arrive.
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
    /// Copies the fragment in. Returns false if it added nothing new.
    bool take(const Payload& fragment);
    std::size_t memory() const { return sizeof(Datagram) + bytes.capacity(); }
    void count_loss(Tally& tally, Drop reason) const;
  };
  using Iterator = std::list<Datagram>::iterator;

  /// The oldest datagram is at the front.
  struct Queue {
    std::list<Datagram> datagrams;
    std::size_t memory = 0;
  };

  Iterator datagram_for(const Key& key, const Payload& fragment, FrameStamp stamp);
  void give_up(const Datagram& datagram, Drop reason);
  void erase(Iterator datagram);
  void evict(Timestamp now);

  std::size_t memory_limit_;
  std::map<Key, Iterator> index_;
  Queue open_;
  Queue finished_;
  Tally tally_;
  std::map<std::uint32_t, std::uint64_t> given_up_by_port_;
};

}  // namespace weir::dataplane
