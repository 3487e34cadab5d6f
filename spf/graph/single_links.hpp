// The fast path of LinkRules, for the usual pair: two routers with exactly one link in each direction. The two arcs can
// only be each other's halves, so there is nothing to sort or match, and a whole group of pairs can be prefetched
// together. The results are the same as those of the general case.
#pragma once

#include "spf/graph/graph.hpp"

namespace weir::spf {

class Area;

/// An object only reads the area, so several can work at once. The caller writes the costs.
class SingleLinks {
 public:
  /// A link that passes the two-way check. If `shut_down` is set, both its arcs are to be forced to MaxLinkMetric.
  struct Resolved {
    DirtyPair pair;
    ArcId out{};
    ArcId back{};
    bool shut_down = false;
  };
  /// The most pairs in a group. Their arcs must stay in the cache until the caller has written the costs.
  static constexpr std::size_t kGroup = 256;

  explicit SingleLinks(const Area& area) : area_(area) {}

  /// Divides a group of pairs into resolved(), others() for the general case, and those that need no work.
  void classify(std::span<const DirtyPair> pairs);
  std::span<const Resolved> resolved() const { return resolved_; }
  std::span<const DirtyPair> others() const { return others_; }

 private:
  bool try_single_link(const DirtyPair& pair);
  bool halves_agree(const Resolved& single) const;

  const Area& area_;
  std::vector<Resolved> resolved_;
  /// Links with a flag, which count as resolved only once halves_agree() has passed them.
  std::vector<Resolved> flagged_;
  std::vector<DirtyPair> others_;
};

}  // namespace weir::spf
