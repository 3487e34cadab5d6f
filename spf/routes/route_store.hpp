// One root's routes, by prefix, in pages that snapshots share.
#pragma once

#include "spf/graph/prefix_table.hpp"
#include "spf/tree/hop_sets.hpp"

namespace weir::spf {

/// A route without its prefix. All zero bits mean no route.
struct RouteEntry {
  Cost cost = 0;
  HopSet hops = HopSet::empty;
  RouteType type = RouteType::intra;
  /// An external route's type 2 cost, or an internal one's AreaIndex.
  std::uint32_t detail : 24 = 0;

  bool exists() const { return hops != HopSet::empty; }
  bool internal() const { return exists() && type <= RouteType::inter; }
  AreaIndex area() const { return AreaIndex(detail); }
  bool operator==(const RouteEntry&) const = default;
};

/// The routes are either all wide, at 16 bytes each, or all packed, at 4. Packing is for a domain with many watched
/// roots. A packed route has room for 1,024 sets of next hops, for a path of seven links at MaxLinkMetric, and for one
/// of eight *kinds*, each of which is a type with an area or a type 2 cost.
///
/// One thread at a time uses the store, apart from set_in_block(). Any number may read a snapshot meanwhile.
class RouteStore {
  using Wide = PagedVector<RouteEntry, PrefixId>;
  using Packed = PagedVector<std::uint32_t, PrefixId>;

 public:
  static constexpr std::size_t kBlockSize = Wide::kBlockSize;
  struct BlockWriter {
    Wide::BlockWriter wide;
    Packed::BlockWriter packed;
  };

  std::size_t size() const { return is_packed_ ? packed_.size() : wide_.size(); }
  bool empty() const { return size() == 0; }
  bool is_packed() const { return is_packed_; }
  RouteEntry operator[](PrefixId id) const { return is_packed_ ? unpacked(packed_[id]) : wide_[id]; }
  void prefetch(PrefixId id) const { is_packed_ ? packed_.prefetch(id) : wide_.prefetch(id); }
  /// Starts to fetch all that set() would copy.
  void prefetch_page(PrefixId id) const { is_packed_ ? packed_.prefetch_page(id) : wide_.prefetch_page(id); }

  void grow_to(std::size_t size) { is_packed_ ? packed_.grow_to(size) : wide_.grow_to(size); }
  /// Unpacks all the routes if this one does not fit.
  void set(PrefixId id, const RouteEntry& entry) {
    if (!is_packed_ || !set_packed(id, entry)) wide_.write(id) = entry;
  }
  /// Different threads may write to different blocks of kBlockSize routes at once. It returns false, and writes
  /// nothing, if the route does not fit. Afterwards one thread gives each writer to finish().
  bool set_in_block(PrefixId id, const RouteEntry& entry, BlockWriter& writer) {
    if (!is_packed_) {
      wide_.write(id, writer.wide) = entry;
      return true;
    }
    const std::optional<std::uint32_t> word = word_of(entry);
    if (word) packed_.write(id, writer.packed) = *word;
    return word.has_value();
  }
  void finish(const BlockWriter& writer) { is_packed_ ? packed_.finish(writer.packed) : wide_.finish(writer.wide); }

  /// Does nothing if any route does not fit.
  void pack();
  void unpack();
  /// Returns the routes as they are now. The result must only be read.
  RouteStore snapshot();

 private:
  static constexpr unsigned kKindBits = 3, kHopBits = 10, kCostShift = kKindBits + kHopBits;
  struct Kind {
    RouteType type = RouteType::intra;
    std::uint32_t detail : 24 = 0;
    bool operator==(const Kind&) const = default;
  };

  RouteEntry unpacked(std::uint32_t word) const {
    const Kind kind = kinds_[word % kinds_.size()];
    return {word >> kCostShift, HopSet((word >> kKindBits) % (1U << kHopBits)), kind.type, kind.detail};
  }
  /// Nothing if the route does not fit, or is of a new kind.
  std::optional<std::uint32_t> word_of(const RouteEntry& entry) const {
    if (entry.cost >> (32 - kCostShift) != 0 || raw(entry.hops) >> kHopBits != 0) return std::nullopt;
    for (std::uint32_t kind = 0; kind < kind_count_; ++kind) {
      if (kinds_[kind] == Kind{entry.type, entry.detail})
        return static_cast<std::uint32_t>(entry.cost) << kCostShift | raw(entry.hops) << kKindBits | kind;
    }
    return std::nullopt;
  }
  /// The same, but adds a new kind if there is room.
  std::optional<std::uint32_t> word_with_new_kind(const RouteEntry& entry);
  /// Returns false if it has unpacked the routes instead.
  bool set_packed(PrefixId id, const RouteEntry& entry);

  bool is_packed_ = false;
  /// The first kind is that of no route, so that a new word is one.
  std::uint8_t kind_count_ = 1;
  std::array<Kind, 1U << kKindBits> kinds_{};
  Packed packed_;
  Wide wide_;
};

}  // namespace weir::spf
