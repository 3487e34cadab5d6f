// Reads and writes of bytes in network order. The reads check their bounds, and every view in tlv/ is built on them, so
// no view can read outside its span.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <iterator>
#include <span>
#include <vector>

namespace weir {

using Bytes = std::span<const std::uint8_t>;
using Buffer = std::vector<std::uint8_t>;

/// The part of [offset, offset + length) that lies inside `bytes`.
inline Bytes slice(Bytes bytes, std::size_t offset, std::size_t length = SIZE_MAX) {
  offset = std::min(offset, bytes.size());
  return bytes.subspan(offset, std::min(length, bytes.size() - offset));
}

// A field that does not fit reads as zero.
inline std::uint8_t read8(Bytes bytes, std::size_t at) { return at < bytes.size() ? bytes[at] : 0; }

inline std::uint16_t read16(Bytes bytes, std::size_t at) {
  return at + 2 <= bytes.size() ? static_cast<std::uint16_t>(bytes[at] << 8 | bytes[at + 1]) : 0;
}

inline std::uint32_t read32(Bytes bytes, std::size_t at) {
  if (at + 4 > bytes.size()) return 0;
  const std::uint8_t* field = bytes.data() + at;
  return std::uint32_t{field[0]} << 24 | std::uint32_t{field[1]} << 16 | std::uint32_t{field[2]} << 8 | field[3];
}

/// The low 24 bits of the word at `at`: the shape of OSPF's metrics and OSPFv3's options.
inline std::uint32_t read_low24(Bytes bytes, std::size_t at) { return read32(bytes, at) & 0xffffff; }

inline void append8(Buffer& out, std::uint32_t value) { out.push_back(static_cast<std::uint8_t>(value)); }

inline void append16(Buffer& out, std::uint32_t value) {
  append8(out, value >> 8);
  append8(out, value);
}

inline void append32(Buffer& out, std::uint32_t value) {
  append16(out, value >> 16);
  append16(out, value);
}

inline void append(Buffer& out, Bytes bytes) { out.insert(out.end(), bytes.begin(), bytes.end()); }

inline void write16(std::span<std::uint8_t> out, std::size_t at, std::uint32_t value) {
  out[at] = static_cast<std::uint8_t>(value >> 8);
  out[at + 1] = static_cast<std::uint8_t>(value);
}

/// Items laid end to end. `Item::size(rest)` is the length that the next item claims, and `Item{bytes}` views it.
/// Iteration ends after `count` items, or before the first that does not fit.
template <typename Item>
class Sequence {
 public:
  static constexpr std::size_t kUncounted = SIZE_MAX;

  class Iterator {
   public:
    Iterator(Bytes rest, std::size_t left) : rest_(rest), left_(left), size_(Item::size(rest)) {}
    Item operator*() const { return Item{rest_.first(size_)}; }
    Iterator& operator++() { return *this = Iterator(rest_.subspan(size_), left_ - 1); }
    bool operator==(std::default_sentinel_t /*end*/) const { return left_ == 0 || size_ > rest_.size(); }

   private:
    friend Sequence;
    Bytes rest_;
    std::size_t left_;
    std::size_t size_;
  };

  explicit Sequence(Bytes bytes, std::size_t count = kUncounted) : bytes_(bytes), count_(count) {}
  Iterator begin() const { return {bytes_, count_}; }
  std::default_sentinel_t end() const { return {}; }

  /// True if all the items fit: `count` of them or, when uncounted, exactly as many as fill the bytes.
  bool complete() const {
    Iterator at = begin();
    while (at != end()) ++at;
    return count_ == kUncounted ? at.rest_.empty() : at.left_ == 0;
  }

 private:
  Bytes bytes_;
  std::size_t count_;
};

}  // namespace weir
