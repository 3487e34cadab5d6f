// The quick way to settle the usual pair: two routers with one link between them. LinkRules takes the rest.
#pragma once

#include "spf/graph/graph.hpp"

namespace weir::spf {

class Area;

/// It only reads the area, so several can work at once.
class SingleLinks {
 public:
  /// A live link, with the costs that it should have.
  struct Settled {
    Pair pair;
    ArcId out{};
    ArcId back{};
    bool shut_down = false;
  };
  /// As many as stay in the cache until their costs are written.
  static constexpr std::size_t kGroup = 256;

  explicit SingleLinks(const Area& area) : area_(area) {}

  /// Sorts a group of pairs into settled(), others(), and those that need no work.
  void sort(std::span<const Pair> pairs);
  std::span<const Settled> settled() const { return settled_; }
  std::span<const Pair> others() const { return others_; }

 private:
  bool take(const Pair& pair);
  bool halves_agree(const Settled& own) const;

  const Area& area_;
  std::vector<Settled> settled_;
  std::vector<Settled> flagged_;
  std::vector<Pair> others_;
};

}  // namespace weir::spf
