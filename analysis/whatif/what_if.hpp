// analysis/whatif predicts what a proposed change would do: which routes would move, what would be lost or cut off, and
// where the paths would go instead. It runs on the thread that asks, with TBB's threads for several tables.
//
// WhatIf edits the real domain, repairs the routing tables incrementally, reads their deltas, and applies the reverse
// edits. That costs about as much as a real change and its reversal, where a copy would cost the whole graph and a full
// SPF run for each root. In return it needs sole use of the domain: no batch and no other query may run.
//
// With several areas, what the border routers would originate is first worked out on a copy (sandbox.hpp), and those
// edits are applied to the real domain together with the proposal's.
#pragma once

#include <functional>

#include "analysis/drain/drain_state.hpp"
#include "analysis/drain/objection.hpp"
#include "analysis/whatif/damage.hpp"
#include "spf/routes/routing_table.hpp"

namespace weir::spf {

/// The outcome for one link of a proposal.
struct Verdict {
  LinkAction action{};
  /// Whether the link could be pulled by itself while the proposal holds. A failed link is `drained`, as not adjacent.
  Drain drain;
  /// How many routers at either end of this link are cut off from the rest of its area, once every link that is shut
  /// down or failed has been pulled, and the first few of them. Routers that go are not counted.
  std::uint64_t cut_off = 0;
  std::vector<RouterId> first_cut_off;
};

struct WhatIfResult {
  struct OfRoot {
    /// The routes that the proposal changes, sorted by prefix.
    std::vector<RouteDelta> changes;
    /// The prefixes that the root can no longer reach once the equipment has been pulled, sorted.
    std::vector<Prefix> lost;
    /// The prefixes whose traffic the root would go on sending to a border router that cannot deliver it, sorted.
    std::vector<Prefix> misdirected;
  };
  std::vector<OfRoot> roots;
  /// One verdict for each link of the proposal, and one for each router that it puts in max-metric.
  std::vector<Verdict> verdicts;
  std::vector<RouterDrain> router_verdicts;
  /// The subnets of the pulled links, sorted.
  std::vector<Prefix> subnets;
};

/// Between calls, the domain and its tables give the same answers as they did before.
class WhatIf {
 public:
  /// `tables` must be all the domain's tables, because every table has to be updated after every edit.
  WhatIf(Domain& domain, std::vector<RoutingTable*> tables) : domain_(domain), tables_(std::move(tables)) {}

  const Domain& domain() const { return domain_; }
  /// Chooses the roots whose routes run() reports. A root with no table gets a temporary one, by a full SPF run.
  void set_roots(std::span<const RouterId> roots, Metrics view);
  const RoutingTable& table(std::size_t root) const { return *roots_.at(root); }

  /// How much run() works out. Each depth includes those before it.
  enum class Depth : std::uint8_t { changes, losses, verdicts };
  /// `losses` are the proposal's losses, from assess_damage(). Without them no prefix is reported as misdirected.
  WhatIfResult run(const Proposal& proposal, Depth depth = Depth::verdicts, std::span<const Loss> losses = {});
  /// Calls `observe` while the domain holds the proposal, drained but not pulled, and all that follows from it.
  void inspect(const Proposal& proposal, Metrics view, const std::function<void()>& observe);
  /// A sandbox of the domain, for use only while no proposal is applied.
  Sandbox& sandbox() { return sandbox_; }

  /// True if an exception interrupted an edit or its reversal, so that the domain can no longer be trusted.
  bool has_unreverted_changes() const { return altered_; }

 private:
  /// Applies the edits and updates every table. Returns the edits that undo them.
  Alteration alter(const Alteration& alteration);
  /// The proposal's direct edits, together with those that follow from them in other areas.
  Alteration consequences(const ProposalEdits& draft, Metrics view, std::optional<std::set<AreaIndex>> read_areas);
  std::set<AreaIndex> areas_of_roots() const;
  /// Applies the edits, calls `observe`, and undoes the edits even if `observe` throws.
  void with_alteration(const Alteration& alteration, const std::function<void()>& observe);
  void judge_drains(const Proposal& proposal, std::span<const Link> links, WhatIfResult& result) const;
  void find_losses(const ProposalEdits& draft, std::span<const Loss> losses, WhatIfResult& result) const;
  void count_cut_off(const Proposal& proposal, const std::vector<bool>& was_up, std::span<const RouterId> gone_routers,
                     std::vector<Verdict>& verdicts) const;
  /// Some table's tree of the area, in the given view if there is one. Null if no table has such a tree.
  const Tree* tree_in(AreaIndex area, std::optional<Metrics> view) const;

  Domain& domain_;
  Sandbox sandbox_{domain_};
  /// The domain's tables, followed by the temporary ones.
  std::vector<RoutingTable*> tables_;
  std::vector<std::unique_ptr<RoutingTable>> temporary_tables_;
  std::vector<RoutingTable*> roots_;
  Metrics view_ = Metrics::enforced;
  bool altered_ = false;
};

}  // namespace weir::spf
