// Seeded random choices.
#pragma once

#include <random>
#include <vector>

namespace weir::model {

/// A seed gives the same numbers with every standard library, which the standard distributions do not promise.
class Dice {
 public:
  explicit Dice(std::uint32_t seed) : engine_(seed) {}
  std::uint32_t below(std::size_t limit) { return static_cast<std::uint32_t>(engine_() % limit); }
  bool one_in(std::uint32_t odds) { return below(odds) == 0; }

  template <typename Items>
  auto& pick(Items& items) {
    return *std::next(items.begin(), below(items.size()));
  }

  template <typename Item>
  void shuffle(std::vector<Item>& items) {
    for (std::size_t left = items.size(); left > 1; --left) std::swap(items[left - 1], items[below(left)]);
  }

 private:
  std::mt19937 engine_;
};

}  // namespace weir::model
