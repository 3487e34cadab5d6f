// One root's sets of next hops. Millions of vertices and routes share a few sets, so each set is stored once, however
// wide, and labels and routes hold its number. Two sets are equal exactly when their numbers are.
#pragma once

#include "base/flat_table.hpp"
#include "spf/graph/results.hpp"

namespace weir::spf {

enum class HopSet : std::uint32_t {
  empty,
  /// The root itself, or a network that it is attached to.
  direct,
};

/// Stands for a virtual link until its transit area gives the real hops (RFC 2328 §16.1.1).
constexpr Interface kVirtualInterface{0xffffffff, true};

/// Used by one thread at a time, or by any number through its const methods.
class HopSets {
 public:
  static constexpr unsigned kBits = 23;

  HopSets();

  const NextHops& hops(HopSet set) const { return sets_[raw(set)]; }
  /// True for the root and the networks attached to it. Such a network may also be reached through routers at the same
  /// cost, and its set then has those next hops too.
  bool has_direct(HopSet set) const { return (flags_[raw(set)] & kDirect) != 0; }
  bool has_virtual(HopSet set) const { return (flags_[raw(set)] & kVirtual) != 0; }
  /// Every set's number is below this.
  std::size_t size() const { return sets_.size(); }
  /// How many sets have ever been added, including those that have been freed since.
  std::uint64_t made() const { return made_; }

  /// Finds or adds the set. It sorts `hops` and drops repeats. Throws std::length_error past 2^23 sets.
  HopSet intern(std::vector<NextHop>& hops, bool direct = false);
  HopSet unite(HopSet one, HopSet other);
  /// The union of all the sets. It may overwrite `sets`.
  HopSet unite(std::span<HopSet> sets);

  /// True if so many sets have been made that it pays to scan `holders` labels and routes for those still in use.
  bool worth_collecting(std::size_t holders) const { return weight_ > 2 * kept_weight_ + holders / 4 + 4096; }
  /// Frees each set whose number is false in `used`.
  void keep_only(const std::vector<bool>& used);

 private:
  static constexpr std::uint8_t kDirect = 1, kVirtual = 2;
  struct Union {
    HopSet one;
    HopSet other;
    HopSet result;
  };

  static std::uint64_t hash_of(const std::vector<NextHop>& hops, bool direct);
  HopSet unite_hops(std::span<const HopSet> sets);

  std::vector<NextHops> sets_;
  std::vector<std::uint8_t> flags_;
  FlatTable<IndexSlot> index_;
  std::vector<HopSet> free_;
  std::uint64_t made_ = 2;
  std::vector<Union> recent_unions_;
  std::vector<NextHop> scratch_;
  /// A measure of the memory that the sets take now, and of what they took after the last keep_only().
  std::size_t weight_ = 0;
  std::size_t kept_weight_ = 0;
};

}  // namespace weir::spf
