#include "spf/tree/hop_sets.hpp"

#include <stdexcept>

#include "base/hash.hpp"
#include "base/sort_unique.hpp"

namespace weir::spf {
namespace {

std::size_t weight_of(const NextHops& hops) { return hops->size() + 2; }

}  // namespace

HopSets::HopSets() {
  // A small network's tree takes less than a microsecond, so the first two sets are made with no allocation of their
  // own. They have no owner, and so no count of references for threads to contend for.
  static const std::vector<NextHop> kNoHops;
  constexpr std::size_t kUsualSets = 8;
  sets_.reserve(kUsualSets);
  sets_.assign(2, NextHops(NextHops(), &kNoHops));
  flags_.reserve(kUsualSets);
  flags_.assign({0, kDirect});
}

std::uint64_t HopSets::hash_of(const std::vector<NextHop>& hops, bool direct) {
  std::uint64_t hash = hash_word(direct ? 1 : 0);
  for (const NextHop& hop : hops) {
    const auto& words = hop.address.words;
    hash = hash_word(join_words(raw(hop.neighbor), hop.interface.value), hash);
    hash = hash_word(join_words(words[0] ^ words[1], words[2] ^ words[3]), hash);
  }
  return hash;
}

HopSet HopSets::intern(std::vector<NextHop>& hops, bool direct) {
  if (hops.empty()) return direct ? HopSet::direct : HopSet::empty;
  sort_unique(hops);
  const std::uint64_t hash = hash_of(hops, direct);
  const IndexSlot* known = index_.find(hash, [&](const IndexSlot& slot) {
    return slot.has(hash) && has_direct(HopSet{slot.position()}) == direct && *sets_[slot.position()] == hops;
  });
  if (known != nullptr) return HopSet{known->position()};

  const HopSet set = free_.empty() ? HopSet(sets_.size()) : free_.back();
  if (free_.empty()) {
    if (sets_.size() >> kBits != 0) throw std::length_error("a root has at most 2^23 different sets of next hops");
    sets_.emplace_back();
    flags_.emplace_back();
  } else {
    free_.pop_back();
  }
  ++made_;
  const bool is_virtual =
      std::ranges::any_of(hops, [](const NextHop& hop) { return hop.interface == kVirtualInterface; });
  sets_[raw(set)] = std::make_shared<const std::vector<NextHop>>(hops);
  flags_[raw(set)] = (direct ? kDirect : 0) | (is_virtual ? kVirtual : 0);
  index_.insert(IndexSlot::of(hash, raw(set)));
  weight_ += weight_of(sets_[raw(set)]);
  return set;
}

HopSet HopSets::unite(HopSet one, HopSet other) {
  if (one > other) std::swap(one, other);
  if (one == other || one == HopSet::empty) return other;
  // Most roots have only a few sets, and their cache is kept small to match.
  const std::size_t slots = sets_.size() <= 8 ? 16 : 256;
  if (recent_unions_.size() < slots) recent_unions_.assign(slots, {});
  Union& recent = recent_unions_[hash_word(join_words(raw(one), raw(other))) >> 56 & (slots - 1)];
  if (recent.one != one || recent.other != other) recent = {one, other, unite_hops(std::array{one, other})};
  return recent.result;
}

HopSet HopSets::unite(std::span<HopSet> sets) {
  // A few sets are united two at a time, through the cache of unions. Doing so for many sets would store every partial
  // union, and take quadratic space.
  if (sets.size() > 4) {
    std::sort(sets.begin(), sets.end());
    sets = {sets.begin(), std::unique(sets.begin(), sets.end())};
    if (sets.size() > 4) return unite_hops(sets);
  }
  HopSet all = HopSet::empty;
  for (const HopSet set : sets) all = unite(all, set);
  return all;
}

HopSet HopSets::unite_hops(std::span<const HopSet> sets) {
  scratch_.clear();
  bool direct = false;
  for (const HopSet set : sets) {
    scratch_.insert(scratch_.end(), hops(set)->begin(), hops(set)->end());
    direct |= has_direct(set);
  }
  return intern(scratch_, direct);
}

void HopSets::keep_only(const std::vector<bool>& used) {
  for (std::uint32_t number = raw(HopSet::direct) + 1; number < sets_.size(); ++number) {
    if (used[number] || !sets_[number]) continue;
    index_.erase(index_.find(hash_of(*sets_[number], has_direct(HopSet{number})),
                             [&](const IndexSlot& slot) { return slot.position() == number; }));
    weight_ -= weight_of(sets_[number]);
    sets_[number].reset();
    free_.push_back(HopSet{number});
  }
  recent_unions_.clear();
  kept_weight_ = weight_;
}

}  // namespace weir::spf
