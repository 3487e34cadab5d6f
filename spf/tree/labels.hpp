// The labels of one tree: each vertex's distance from the root, and its set of next hops.
#pragma once

#include "spf/graph/graph.hpp"
#include "spf/tree/hop_sets.hpp"

namespace weir::spf {

/// A vertex's distance and next hops in one word, so that settling it touches one cache line.
class Label {
 public:
  static constexpr unsigned kDistanceShift = HopSets::kBits + 1;
  /// The distance of a vertex that has no path. It leaves room for a path of sixteen million links at MaxLinkMetric.
  static constexpr Cost kUnreached = ~Cost{0} >> kDistanceShift;

  Label() = default;
  Label(Cost distance, HopSet hops, bool marked = false)
      : bits_(distance << kDistanceShift | (marked ? kMark : 0) | raw(hops)) {}

  Cost distance() const { return bits_ >> kDistanceShift; }
  bool reached() const { return distance() != kUnreached; }
  HopSet hops() const { return HopSet(bits_ & (kMark - 1)); }
  /// A spare bit for the run in progress. Each algorithm says what it means by it, and clears it before it ends.
  bool marked() const { return (bits_ & kMark) != 0; }
  Label with_mark(bool mark) const { return {distance(), hops(), mark}; }
  bool operator==(const Label&) const = default;

 private:
  static constexpr std::uint64_t kMark = std::uint64_t{1} << HopSets::kBits;
  std::uint64_t bits_ = kUnreached << kDistanceShift;
};

/// A Label in half the space. It has room for 1,024 sets of next hops, and for a path of 31 links at MaxLinkMetric.
class PackedLabel {
 public:
  static constexpr unsigned kHopBits = 10, kDistanceShift = kHopBits + 1;
  static constexpr std::uint32_t kUnreached = UINT32_MAX >> kDistanceShift;

  static bool fits(Label label) {
    return raw(label.hops()) >> kHopBits == 0 && (label.distance() < kUnreached || !label.reached());
  }

  PackedLabel() = default;
  /// Both values must fit. Label::kUnreached does, since the bits that remain of it are this class's kUnreached.
  PackedLabel(Cost distance, HopSet hops, bool marked = false)
      : bits_(static_cast<std::uint32_t>(distance) << kDistanceShift | (marked ? kMark : 0) | raw(hops)) {}
  explicit PackedLabel(Label label) : PackedLabel(label.distance(), label.hops(), label.marked()) {}

  Label unpacked() const {
    const Cost distance = bits_ >> kDistanceShift;
    return {distance != kUnreached ? distance : Label::kUnreached, HopSet(bits_ & (kMark - 1)), (bits_ & kMark) != 0};
  }

 private:
  static constexpr std::uint32_t kMark = 1U << kHopBits;
  std::uint32_t bits_ = kUnreached << kDistanceShift;
};

/// The labels are either all wide or all packed. The full runs work on wide labels. Packing is for a domain with many
/// watched roots, whose memory is mostly their labels and routes.
class Labels {
 public:
  Labels() = default;
  explicit Labels(std::vector<PackedLabel> packed) : packed_(std::move(packed)) {}

  std::size_t size() const { return is_packed() ? packed_.size() : wide_.size(); }
  bool is_packed() const { return !packed_.empty(); }
  Label operator[](VertexId vertex) const { return is_packed() ? packed_[raw(vertex)].unpacked() : wide_[vertex]; }
  void prefetch(VertexId vertex) const {
    is_packed() ? prefetch_line(packed_.data() + raw(vertex)) : wide_.prefetch(vertex);
  }
  std::vector<Label> to_vector() const;

  /// Unpacks all the labels if this one does not fit.
  void set(VertexId vertex, Label label) {
    if (is_packed() && PackedLabel::fits(label)) {
      packed_[raw(vertex)] = PackedLabel(label);
    } else {
      wide()[vertex] = label;
    }
  }
  /// Adds unreached labels.
  void grow_to(std::size_t size) {
    if (size > this->size()) grow(size);
  }
  /// Returns the labels for the caller to change in place, after unpacking them if necessary.
  BigVector<Label, VertexId>& wide() {
    if (is_packed()) unpack();
    return wide_;
  }
  /// Does nothing if any label does not fit.
  void pack();

 private:
  void grow(std::size_t size);
  void unpack();

  /// At most one of these has any labels.
  std::vector<PackedLabel> packed_;
  BigVector<Label, VertexId> wide_;
};

}  // namespace weir::spf
