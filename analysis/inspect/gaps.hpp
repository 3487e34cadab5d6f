// Finds the gaps in a database: signs that LSAs are missing or unusable, so that a partial routing table is never taken
// for a whole one. Each gap is reported as a sentence that names its cause and its cure.
#pragma once

#include "spf/graph/domain.hpp"

namespace weir::spf {

/// The Router- and Network-LSAs of one domain that the store holds as flushed. A router that has just left is not a
/// gap, though its neighbours still name it. The store must be asked, because a flush that coalesces with its LSA in
/// the change feed never reaches the graph.
class Flushes {
 public:
  using Visit = std::function<void(const lsdb::Record&)>;

  /// `for_each_record` visits the store's records of the domain.
  explicit Flushes(std::function<void(const Visit&)> for_each_record) : for_each_record_(std::move(for_each_record)) {}
  /// Finds those records by a scan of the whole store.
  Flushes(lsdb::Store& store, DomainId domain);
  /// The first call visits the records.
  bool contains(const Area& area, const VertexKey& vertex);

 private:
  std::function<void(const Visit&)> for_each_record_;
  std::optional<std::set<std::tuple<AreaId, std::uint32_t, std::uint32_t, bool>>> vertices_;
};

/// The default cure: why LSAs are missing from a capture, and what to do.
constexpr std::string_view kCaptureGapCure =
    "the capture began after the database exchange, or lost packets. Capture while an adjacency comes up, or for over "
    "30 minutes";

/// All the domain's gaps: LSAs that others name but that are missing, link-scope shutdowns that match no link, and a
/// chosen topology that no link is in.
std::vector<std::string> database_gaps(const Domain& domain, Flushes flushes, std::string_view cure = kCaptureGapCure);

/// The gaps that are not about missing LSAs. They can usually be found without a walk over the domain.
std::vector<std::string> unusable_input(const Domain& domain);

/// The missing LSAs that one connected part of an area names, with the parts numbered as in the area's Survey. An LSA
/// that is missing elsewhere cannot affect that part.
std::vector<std::string> gaps_in_part(const Area& area, std::uint32_t part, Flushes& flushes, std::string_view cure);

/// Reports a gap if the root is a border router and the database has only one of its areas.
std::optional<std::string> root_gap(const Domain& domain, RouterId root);

/// Says why a router has no Router-LSA here. Returns nothing if the database does not name the router at all.
std::optional<std::string> why_not_a_root(const Domain& domain, RouterId router, Flushes flushes,
                                          std::string_view cure = kCaptureGapCure);

}  // namespace weir::spf
