// A union-find forest over dense numbers.
#pragma once

#include <cstdint>
#include <numeric>
#include <vector>

namespace weir {

class DisjointSets {
 public:
  explicit DisjointSets(std::size_t size) : leaders_(size) { std::iota(leaders_.begin(), leaders_.end(), 0); }

  /// The lowest number in the item's set.
  std::uint32_t leader(std::uint32_t item) {
    while (leaders_[item] != item) item = leaders_[item] = leaders_[leaders_[item]];
    return item;
  }
  void unite(std::uint32_t one, std::uint32_t other) {
    one = leader(one);
    other = leader(other);
    leaders_[std::max(one, other)] = std::min(one, other);
  }

 private:
  std::vector<std::uint32_t> leaders_;
};

}  // namespace weir
