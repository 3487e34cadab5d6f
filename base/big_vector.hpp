// base/ holds containers, hashing, prefetching, errors, files and the log, and knows nothing of OSPF. Like the standard
// containers, its classes may be read by many threads or changed by one, unless a class says otherwise.
//
// BigVector is the flat array under the graph, the trees and the routes. A std::vector of many millions of elements
// would copy them all as it grew, write every new element to zero it, and miss the TLB on small pages.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <cstring>
#include <span>
#include <type_traits>
#include <utility>

#include "base/memory.hpp"

namespace weir {

/// Zeroed memory that can grow. A large block is mapped on huge pages, so growing it copies nothing and its unused
/// end takes no memory.
class Block {
 public:
  Block() = default;
  Block(Block&& other) noexcept : data_(std::exchange(other.data_, nullptr)), size_(std::exchange(other.size_, 0)) {}
  Block& operator=(Block&& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    return *this;
  }
  ~Block();

  void* data() const { return data_; }
  std::size_t size() const { return size_; }
  void grow(std::size_t min_size);

 private:
  void* data_ = nullptr;
  std::size_t size_ = 0;
};

/// A vector of trivially copyable values, indexed by `Index`, which may be an enum. New elements are all zero bits.
template <typename Value, typename Index = std::size_t>
class BigVector {
  static_assert(std::is_trivially_copyable_v<Value>);

 public:
  BigVector() = default;
  explicit BigVector(std::size_t size) { resize(size); }
  BigVector(const BigVector& other) : BigVector(other.size_) { std::copy(other.begin(), other.end(), begin()); }
  BigVector(BigVector&& other) noexcept { *this = std::move(other); }
  BigVector& operator=(BigVector&& other) noexcept {
    block_ = std::move(other.block_);
    std::swap(size_, other.size_);
    std::swap(written_, other.written_);
    return *this;
  }

  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  bool covers(Index index) const { return static_cast<std::size_t>(index) < size_; }
  Value* data() { return static_cast<Value*>(block_.data()); }
  const Value* data() const { return static_cast<const Value*>(block_.data()); }
  Value* begin() { return data(); }
  Value* end() { return data() + size_; }
  const Value* begin() const { return data(); }
  const Value* end() const { return data() + size_; }

  Value& operator[](Index index) {
    assert(covers(index));
    return data()[static_cast<std::size_t>(index)];
  }
  const Value& operator[](Index index) const {
    assert(covers(index));
    return data()[static_cast<std::size_t>(index)];
  }
  void prefetch(Index index) const {
    if (covers(index)) prefetch_line(data() + static_cast<std::size_t>(index));
  }

  void resize(std::size_t size) {
    if (size * sizeof(Value) > block_.size()) block_.grow(size * sizeof(Value));
    if (const std::size_t stale_end = std::min(size, written_); stale_end > size_) {
      std::memset(static_cast<void*>(data() + size_), 0, (stale_end - size_) * sizeof(Value));
    }
    size_ = size;
    written_ = std::max(written_, size);
  }
  /// Returns the element, after growing the vector to hold it if necessary.
  Value& reach(Index index) {
    if (!covers(index)) resize(static_cast<std::size_t>(index) + 1);
    return (*this)[index];
  }
  void push_back(Value value) {
    if ((size_ + 1) * sizeof(Value) > block_.size()) block_.grow((size_ + 1) * sizeof(Value));
    data()[size_++] = value;
    written_ = std::max(written_, size_);
  }
  void clear() { size_ = 0; }

 private:
  Block block_;
  std::size_t size_ = 0;
  /// The largest size so far. Elements from here on are still zero, so growing over them needs no memset.
  std::size_t written_ = 0;
};

}  // namespace weir
