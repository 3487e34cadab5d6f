// Tries changes on a domain in place, by incremental repair, and takes them back. With one area no graph is copied.
// With several, what the border routers would originate is first worked out in a sandbox.
#pragma once

#include <functional>

#include "analysis/drain/drain_state.hpp"
#include "analysis/drain/objection.hpp"
#include "analysis/whatif/damage.hpp"
#include "spf/routes/routing_table.hpp"

namespace weir::spf {

struct Verdict {
  LinkAction action{};
  /// Whether the link could be pulled by itself. A failed one is `drained`, as not adjacent.
  Drain drain;
  /// Once every link that is shut down or failed has been pulled: the routers on either side of this one that are cut
  /// off from the rest of its area, and the first few of them. A router that has failed is not among them.
  std::uint64_t cut_off = 0;
  std::vector<RouterId> first_cut_off;
};

struct WhatIfResult {
  struct OfRoot {
    /// In order of prefix.
    std::vector<RouteDelta> changes;
    /// What it can no longer reach once the links have been pulled, in order.
    std::vector<Prefix> lost;
    /// What it would go on sending to a border router that cannot deliver it, in order.
    std::vector<Prefix> misdirected;
  };
  std::vector<OfRoot> roots;
  /// One for each link of the proposal, and one for each of its routers in max-metric.
  std::vector<Verdict> verdicts;
  std::vector<RouterDrain> router_verdicts;
  /// Those of the pulled links themselves, in order.
  std::vector<Prefix> subnets;
};

/// It needs sole use of the domain. Between calls the domain and its tables give the answers that they gave before.
class WhatIf {
 public:
  /// `tables` are all those of the domain.
  WhatIf(Domain& domain, std::vector<RoutingTable*> tables) : domain_(domain), tables_(std::move(tables)) {}

  const Domain& domain() const { return domain_; }
  /// Gives each of these roots a table, at the cost of a full run for one that had none.
  void set_roots(std::span<const RouterId> roots, Metrics view);
  const RoutingTable& table(std::size_t root) const { return *roots_.at(root); }

  /// What a result holds: each adds to those before it.
  enum class Depth : std::uint8_t { changes, losses, verdicts };
  /// `losses` are the proposal's, from assess_damage(). Without them no root has anything misdirected.
  WhatIfResult run(const Proposal& proposal, Depth depth = Depth::verdicts, std::span<const Loss> losses = {});
  /// Calls `look` while the proposal holds, with all that follows from it in every area.
  void inspect(const Proposal& proposal, Metrics view, const std::function<void()>& observe);
  /// For use between calls.
  Sandbox& sandbox() { return sandbox_; }

  /// Whether it threw with changes still in place.
  bool left_changes() const { return altered_; }

 private:
  Alteration alter(const Alteration& alteration);
  /// The draft's edits, and those that follow from them in other areas.
  Alteration consequences(const Draft& draft, Metrics view, std::optional<std::set<AreaIndex>> read_areas);
  std::set<AreaIndex> areas_of_roots() const;
  void with_alteration(const Alteration& alteration, const std::function<void()>& observe);
  void judge_drains(const Proposal& proposal, std::span<const Link> links, WhatIfResult& result) const;
  void find_losses(const Draft& draft, std::span<const Loss> losses, WhatIfResult& result) const;
  void count_cut_off(const Proposal& proposal, const std::vector<bool>& was_up, std::span<const RouterId> gone_routers,
                     std::vector<Verdict>& verdicts) const;
  /// Any in this view, or null.
  const Tree* tree_in(AreaIndex area, std::optional<Metrics> view) const;

  Domain& domain_;
  Sandbox sandbox_{domain_};
  std::vector<RoutingTable*> tables_;
  std::vector<std::unique_ptr<RoutingTable>> temporary_tables_;
  std::vector<RoutingTable*> roots_;
  Metrics view_ = Metrics::enforced;
  bool altered_ = false;
};

}  // namespace weir::spf
