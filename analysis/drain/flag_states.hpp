// The states of a domain's flagged links, in a form that is cheap to change and to copy when there are millions.
#pragma once

#include <map>

#include "analysis/drain/drain_state.hpp"

namespace weir::spf {

/// It is a sorted list, which copies share and nobody changes, and the states of the routers that have been judged
/// again since the list was made. Every list of states here is sorted by link.
class FlagStates {
 public:
  FlagStates() = default;
  explicit FlagStates(std::vector<Drain> all);

  std::size_t size() const { return size_; }
  std::vector<Drain> all() const;
  std::span<const Drain> of_router(AreaId area, RouterId router) const;
  /// For some routers, `before` has all the states that they have here, and `after` all their new ones.
  void replace(std::span<const Drain> before, std::span<const Drain> after);

 private:
  std::shared_ptr<const std::vector<Drain>> shared_ = std::make_shared<const std::vector<Drain>>();
  std::map<std::pair<AreaId, RouterId>, std::vector<Drain>> newer_;
  std::size_t size_ = 0;
};

}  // namespace weir::spf
