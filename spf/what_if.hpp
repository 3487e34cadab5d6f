// Tries changes on a domain in place, by incremental repair, and takes them back. No graph is copied.
#pragma once

#include <functional>

#include "spf/routing_table.hpp"
#include "spf/supposition.hpp"

namespace weir::spf {

struct Verdict {
  LinkAction action{};
  /// Whether shortest paths would still use the link. A failed one is `drained`, as not adjacent.
  Drain drain;
  /// Once every link that is shut down or failed has been pulled: the routers on either side of this one that are cut
  /// off from the rest of its area, and the first few of them.
  std::uint64_t cut_off = 0;
  std::vector<RouterId> first_cut_off;
};

struct WhatIfResult {
  struct OfRoot {
    /// In order of prefix.
    std::vector<RouteDelta> changes;
    /// What it can no longer reach once the links have been pulled, in order.
    std::vector<Prefix> lost;
  };
  std::vector<OfRoot> roots;
  /// One for each supposition.
  std::vector<Verdict> verdicts;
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
  /// `withdrawn` counts towards the losses alone.
  WhatIfResult run(std::span<const Supposition> suppositions, Depth depth = Depth::verdicts,
                   std::span<const Withdrawal> withdrawn = {});
  /// Calls `look` while they hold.
  void inspect(std::span<const Supposition> suppositions, const std::function<void()>& look);
  void inspect_pulled(std::span<const Supposition> suppositions, std::span<const Withdrawal> withdrawn,
                      const std::function<void()>& look);

  /// Whether it threw with changes still in place.
  bool left_changes() const { return altered_; }

 private:
  Alteration alter(const Alteration& alteration);
  void hold(const Alteration& alteration, const std::function<void()>& look);
  void judge_use(std::span<const Supposition> suppositions, std::span<const Link> links,
                 std::vector<Verdict>& verdicts) const;
  void judge_loss(std::span<const Supposition> suppositions, const std::vector<bool>& was_up,
                  std::vector<Verdict>& verdicts) const;
  /// Any in this view, or null.
  const Tree* tree_in(AreaIndex area, std::optional<Metrics> view) const;

  Domain& domain_;
  std::vector<RoutingTable*> tables_;
  std::vector<std::unique_ptr<RoutingTable>> own_tables_;
  std::vector<RoutingTable*> roots_;
  Metrics view_ = Metrics::enforced;
  bool altered_ = false;
};

}  // namespace weir::spf
