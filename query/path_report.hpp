// The answer to `path`, which the command and the HTTP API share.
#pragma once

#include "analysis/inspect/paths.hpp"
#include "query/selection.hpp"

namespace weir::query {

Columns path_columns();

class PathReport {
 public:
  /// In each domain that has the first router. Throws NotFound and BadQuestion.
  PathReport(Selection selection, Query query);

  bool found() const { return !paths_.empty(); }
  /// That the first router is beyond a partition.
  std::vector<std::string> warnings() const { return selection_.old_roots(roots_); }
  /// What the listing does not say.
  std::vector<std::string> notes() const;
  void write(const Sink& sink) const;

 private:
  std::string name_of_target(DomainId domain) const;
  std::string summary(DomainId domain, const spf::Path& path) const;

  Selection selection_;
  Query query_;
  std::vector<Root> roots_;
  std::vector<std::pair<DomainId, spf::Path>> paths_;
  std::vector<std::pair<DomainId, spf::DeadEnd>> dead_ends_;
  bool to_router_ = false;
};

}  // namespace weir::query
