// A set of small numbers, at one bit each.
#pragma once

#include <bit>
#include <cstdint>

#include "base/big_vector.hpp"

namespace weir {

/// The set grows to hold the largest number that is inserted.
template <typename Index>
class BitSet {
 public:
  bool contains(Index index) const { return words_.covers(word(index)) && (words_[word(index)] & bit(index)) != 0; }
  void insert(Index index) { words_.reach(word(index)) |= bit(index); }
  void erase(Index index) { words_.reach(word(index)) &= ~bit(index); }
  void clear() { words_.clear(); }
  /// True until the first insert() or erase(), and again after clear().
  bool never_written() const { return words_.empty(); }

  template <typename Visit>
  void for_each(Visit visit) const {
    for (std::size_t at = 0; at < words_.size(); ++at) {
      for (std::uint64_t bits = words_[at]; bits != 0; bits &= bits - 1) visit(Index(at * 64 + std::countr_zero(bits)));
    }
  }

 private:
  static std::size_t word(Index index) { return static_cast<std::size_t>(index) / 64; }
  static std::uint64_t bit(Index index) { return std::uint64_t{1} << static_cast<std::size_t>(index) % 64; }

  BigVector<std::uint64_t> words_;
};

}  // namespace weir
