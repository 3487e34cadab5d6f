#include "dataplane/packet/tally.hpp"

namespace weir::dataplane {

void Tally::add(const Tally& other) {
  *this += other;
  if (other.examples.empty()) return;
  std::vector<DropExample> all = std::move(examples);
  all.insert(all.end(), other.examples.begin(), other.examples.end());
  std::stable_sort(all.begin(), all.end(),
                   [](const auto& left, const auto& right) { return left.frame < right.frame; });
  examples.clear();
  std::array<std::size_t, kDropReasons> kept{};
  for (DropExample& example : all) {
    if (++kept[raw(example.reason)] <= DropExample::kPerReason) examples.push_back(std::move(example));
  }
}

}  // namespace weir::dataplane
