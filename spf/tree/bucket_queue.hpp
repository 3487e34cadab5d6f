// Dial's queue (bucket_ring.hpp), for a search that takes all the items at one distance together.
#pragma once

#include <vector>

#include "base/big_vector.hpp"
#include "spf/tree/bucket_ring.hpp"

namespace weir::spf {

/// Buckets are chains of chunks from one pool, so a run touches little memory and an empty queue is free to use again.
/// The distances that wait at one time must lie within 0xffff of each other.
template <std::unsigned_integral Item>
class BucketQueue {
 public:
  bool empty() const { return waiting_ == 0; }

  /// Empties the queue. It keeps the memory of a small run for the next run.
  void clear() {
    constexpr std::size_t kMaxKept = 1 << 16;
    if (!empty()) {
      std::fill(ends_.begin(), ends_.end(), 0);
      ring_ = {};
    }
    if (pool_.size() > kMaxKept) pool_ = {};
    waiting_ = 0;
    free_chunk_ = 0;
    used_ = kChunk;
  }

  void push(Cost distance, Item item) {
    const std::size_t bucket = BucketRing::bucket_of(distance);
    std::uint32_t end = ends_[bucket];
    if (end % kChunk == 0) end = add_chunk(bucket, end);
    pool_[end] = item;
    ends_[bucket] = end + 1;
  }

  /// The least distance in the queue. The queue must not be empty, or hold a distance below `least` or above `least` +
  /// 0xffff.
  Cost nearest(Cost least) const { return ring_.nearest(least); }

  /// Moves the items at this distance to the end of `items`.
  void pop(Cost distance, std::vector<Item>& items) {
    const std::size_t bucket = BucketRing::bucket_of(distance);
    if (ends_[bucket] == 0) return;
    for (std::uint32_t end = std::exchange(ends_[bucket], 0); end != 0;) {
      const std::uint32_t chunk = (end - 1) / kChunk * kChunk;
      items.insert(items.end(), pool_.data() + chunk + 1, pool_.data() + end);
      end = static_cast<std::uint32_t>(std::exchange(pool_[chunk], free_chunk_));
      free_chunk_ = chunk;
    }
    --waiting_;
    ring_.remove_if(bucket, true);
  }

 private:
  /// The words in a chunk. The first links to the bucket's previous chunk, by that chunk's end, or to the next free
  /// chunk.
  static constexpr std::uint32_t kChunk = 64;

  std::uint32_t add_chunk(std::size_t bucket, std::uint32_t previous_end) {
    if (previous_end == 0) {
      ++waiting_;
      ring_.add(bucket);
    }
    std::uint32_t chunk = free_chunk_;
    if (chunk != 0) {
      free_chunk_ = static_cast<std::uint32_t>(pool_[chunk]);
    } else {
      chunk = std::exchange(used_, used_ + kChunk);
      pool_.reach(used_ - 1);
    }
    pool_[chunk] = previous_end;
    return chunk + 1;
  }

  /// For each bucket, the place in the pool for its next item. Zero if the bucket is empty.
  BigVector<std::uint32_t> ends_{BucketRing::kSize};
  BigVector<Item> pool_;
  BucketRing ring_;
  /// The number of buckets in use.
  std::size_t waiting_ = 0;
  std::uint32_t free_chunk_ = 0;
  std::uint32_t used_ = kChunk;
};

}  // namespace weir::spf
