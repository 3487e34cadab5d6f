// The answers to a what-if, which the command and the HTTP API share.
#pragma once

#include "spf/what_if.hpp"
#include "tools/listings/selection.hpp"

namespace weir::listings {

Columns what_if_columns(WhatIfPart part);

class WhatIfReport {
 public:
  /// Works out the verdicts. Throws NotFound and BadQuestion.
  WhatIfReport(Selection selection, Query query);

  std::span<const Root> roots() const { return roots_; }
  /// What the listing does not say.
  std::vector<std::string> notes() const;
  /// The engine is let go between groups of roots, and `progress` is then told the share that is done.
  void write(const Sink& sink, const std::function<void(double)>& progress) const;

 private:
  /// By prefix: how many roots lose it, and whether it is a pulled link's own.
  using Losses = std::map<std::pair<DomainId, Prefix>, std::pair<std::uint64_t, bool>>;

  bool shows(WhatIfPart part) const;
  /// Returns how many routes change.
  std::uint64_t try_on_roots(Listing* changes, Losses& losses, const std::function<void(double)>& progress) const;
  void list_verdicts(Listing& listing) const;

  Selection selection_;
  Query query_;
  std::vector<Root> roots_;
  std::vector<std::pair<DomainId, spf::Verdict>> verdicts_;
  /// It has an entry for each domain of several areas.
  std::map<DomainId, std::vector<spf::Withdrawal>> withdrawn_;
};

}  // namespace weir::listings
