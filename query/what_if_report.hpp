// The answers to a what-if, which the command and the HTTP API share.
#pragma once

#include "query/check_report.hpp"
#include "query/impact.hpp"

namespace weir::query {

/// What the roots lose once all is pulled.
struct RootLoss {
  enum class Cause : std::uint8_t { no_path, own_subnet, own_address, misdirected };
  std::uint64_t roots = 0;
  Cause cause{};
};
using RootLosses = std::map<std::pair<DomainId, Prefix>, RootLoss>;

class WhatIfReport {
 public:
  using Progress = std::function<void(double)>;

  /// Works out all that the query's listing needs, but for the roots' routes. Throws NotFound and BadQuestion.
  WhatIfReport(Selection selection, Query query);
  /// Something that is wrong with the input as a whole, and so fails the verdict.
  void add_doubt(std::string_view doubt);

  const Selection& selection() const { return selection_; }
  const Query& query() const { return query_; }
  /// Without the routers that fail.
  std::span<const Root> roots() const { return roots_; }
  std::span<const Impact> impacts() const { return impacts_; }
  /// The listing that is asked for. Nothing means the page.
  std::optional<WhatIfPart> part() const;

  // These two are for a query with `check`, for the page, and for the listings `check` and `all`.
  const CheckReport& check() const { return *check_; }
  /// Why the maintenance may not go ahead: a check would refuse afterwards, or a failure loses something.
  std::vector<std::string> reasons() const;

  /// That what is named is beyond a partition.
  const std::vector<std::string>& warnings() const { return warnings_; }
  /// Which areas it could not follow the change into, and what else a check judged.
  std::vector<std::string> notes() const;
  bool may_be_old(DomainId domain, const LinkName& link) const { return old_links_.contains({domain, link}); }

  /// Calls `visit` with each change to a root's routes, in order, and returns what the roots lose if `with_losses`. The
  /// engine is let go between groups of roots, and `progress` is then told the share that is done.
  RootLosses try_on_roots(const std::function<void(const Root&, const RouteDelta&)>& visit, bool with_losses,
                          const Progress& progress) const;

 private:
  bool shows(WhatIfPart wanted) const;
  void assess(DomainId id, ImpactWanted wanted);

  Selection selection_;
  Query query_;
  std::vector<Root> roots_;
  std::vector<Impact> impacts_;
  std::optional<CheckReport> check_;
  std::vector<std::string> warnings_;
  std::set<std::pair<DomainId, LinkName>> old_links_;
};

}  // namespace weir::query
