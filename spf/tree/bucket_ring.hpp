// Which buckets of Dial's queue are in use: there is one for each distance, in a ring as long as the largest metric.
#pragma once

#include <array>
#include <bit>

#include "spf/graph/results.hpp"

namespace weir::spf {

/// The distances in use at one time must lie within 0xffff of each other.
class BucketRing {
 public:
  static constexpr std::size_t kSize = 0x10000;
  static std::size_t bucket_of(Cost distance) { return distance % kSize; }

  void add(std::size_t bucket) {
    words_[bucket / 64] |= bit(bucket);
    groups_[bucket / 4096] |= bit(bucket / 64);
  }
  /// Has no branch.
  void remove_if(std::size_t bucket, bool empty) {
    const std::uint64_t word = words_[bucket / 64] &= ~bit(bucket, empty);
    groups_[bucket / 4096] &= ~bit(bucket / 64, word == 0);
  }

  /// The least distance in use. There is one, and none is below `least` or above `least` + 0xffff.
  Cost nearest(Cost least) const { return least + bucket_of(next_bucket(bucket_of(least)) - least); }

 private:
  static std::uint64_t bit(std::size_t index, bool set = true) { return std::uint64_t{set} << index % 64; }

  std::size_t next_bucket(std::size_t from) const {
    if (const std::uint64_t near = words_[from / 64] >> from % 64; near != 0) return from + std::countr_zero(near);
    for (std::size_t word = (from / 64 + 1) % words_.size();; word = (word / 64 + 1) * 64 % words_.size()) {
      if (const std::uint64_t group = groups_[word / 64] >> word % 64; group != 0) {
        word += std::countr_zero(group);
        return word * 64 + std::countr_zero(words_[word]);
      }
    }
  }

  /// A bit for each bucket in use, and one for each word of those.
  std::array<std::uint64_t, kSize / 64> words_{};
  std::array<std::uint64_t, kSize / 4096> groups_{};
};

}  // namespace weir::spf
