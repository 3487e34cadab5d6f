// What the database shows that it lacks, so that a partial table is never taken for a whole one.
#pragma once

#include "spf/graph/domain.hpp"

namespace weir::spf {

/// The Router- and Network-LSAs of one domain that the store holds as flushed. A router that has just left is no gap,
/// and the graph cannot know of it: a flush that coalesces with its LSA never reaches the graph.
class Flushes {
 public:
  Flushes(lsdb::Store& store, DomainId domain) : store_(store), domain_(domain) {}
  /// The first call scans the store.
  bool contains(const Area& area, const VertexKey& vertex);

 private:
  lsdb::Store& store_;
  DomainId domain_;
  std::optional<std::set<std::tuple<AreaId, std::uint32_t, std::uint32_t, bool>>> vertices_;
};

/// Why LSAs are missing from a capture, and what to do.
constexpr std::string_view kCatchTheExchange =
    "the capture began after the database exchange, or lost packets. Capture while an adjacency comes up, or for over "
    "30 minutes";

/// Sentences that each name a cause and its cure: LSAs that others name but that are missing, shutdowns that fit no
/// link, and a topology that no link is in.
std::vector<std::string> database_gaps(const Domain& domain, Flushes flushes,
                                       std::string_view cure = kCatchTheExchange);

/// Those of them that are not about missing LSAs. It takes no walk over the domain.
std::vector<std::string> unusable_input(const Domain& domain);

/// The same for what is named in one part of an area, as its Survey numbers them. What is missing elsewhere cannot bear
/// on that part.
std::vector<std::string> gaps_in_part(const Area& area, std::uint32_t part, Flushes& flushes, std::string_view cure);

/// The same for one root: it is a border router, and an area of its own is missing.
std::optional<std::string> root_gap(const Domain& domain, RouterId root);

/// Why a router has no Router-LSA here, if the database names it at all.
std::optional<std::string> why_not_a_root(const Domain& domain, RouterId router, Flushes flushes,
                                          std::string_view cure = kCatchTheExchange);

}  // namespace weir::spf
