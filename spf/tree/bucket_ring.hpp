// The index of Dial's queue, a priority queue with one bucket for each distance. No link costs more than 0xffff, so the
// candidates that wait at one time fit in a ring of 65,536 buckets. A bitmap of two levels says which buckets are in
// use, so that a long gap, such as a link at MaxLinkMetric leaves, is skipped in a few steps.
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
  /// Marks the bucket as unused if `empty` is set, without a branch.
  void remove_if(std::size_t bucket, bool empty) {
    const std::uint64_t word = words_[bucket / 64] &= ~bit(bucket, empty);
    groups_[bucket / 4096] &= ~bit(bucket / 64, word == 0);
  }

  /// The least distance in use. Some bucket must be in use, and no distance may be below `least` or above `least` +
  /// 0xffff.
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

  /// words_ has a bit for each bucket in use, and groups_ a bit for each word of words_ that is not zero.
  std::array<std::uint64_t, kSize / 64> words_{};
  std::array<std::uint64_t, kSize / 4096> groups_{};
};

}  // namespace weir::spf
