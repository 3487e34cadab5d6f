#include "spf/tree/labels.hpp"

namespace weir::spf {

std::vector<Label> Labels::to_vector() const {
  if (!is_packed()) return {wide_.begin(), wide_.end()};
  std::vector<Label> labels(packed_.size());
  std::ranges::transform(packed_, labels.begin(), &PackedLabel::unpacked);
  return labels;
}

void Labels::grow(std::size_t size) {
  if (is_packed()) {
    // Left to itself, the vector would double for the sake of one new router.
    if (size > packed_.capacity()) packed_.reserve(size + size / 16);
    packed_.resize(size);
    return;
  }
  const std::size_t known = wide_.size();
  wide_.resize(size);
  std::fill(wide_.begin() + known, wide_.end(), Label());
}

void Labels::unpack() {
  wide_.resize(packed_.size());
  std::ranges::transform(packed_, wide_.begin(), &PackedLabel::unpacked);
  packed_ = std::vector<PackedLabel>();
}

void Labels::pack() {
  if (is_packed() || !std::all_of(wide_.begin(), wide_.end(), PackedLabel::fits)) return;
  packed_.resize(wide_.size());
  std::transform(wide_.begin(), wide_.end(), packed_.begin(), [](Label label) { return PackedLabel(label); });
  wide_ = BigVector<Label, VertexId>();
}

}  // namespace weir::spf
