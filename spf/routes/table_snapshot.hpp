// The routes of one root as they are published, for readers that must not wait for a batch.
#pragma once

#include <functional>

#include "spf/routes/address_costs.hpp"
#include "spf/routes/root_state.hpp"

namespace weir::spf {

/// A routing table as it was after one batch. It shares its pages with the table (base/paged_vector.hpp), and never
/// changes, so any number of threads may read it while the table is being updated. It may outlive the table.
class TableSnapshot {
 public:
  /// `next_hops` has the next hops that users see for each HopSet in `routes`.
  TableSnapshot(std::shared_ptr<const PrefixIndex> prefixes, RouteStore routes, PagedVector<NextHops, HopSet> next_hops,
                std::size_t size, bool has_root)
      : prefixes_(std::move(prefixes)),
        routes_(std::move(routes)),
        next_hops_(std::move(next_hops)),
        size_(size),
        has_root_(has_root) {}

  /// True if the root has a Router-LSA.
  bool has_root() const { return has_root_; }
  const std::shared_ptr<const PrefixIndex>& prefixes() const { return prefixes_; }
  std::optional<Route> longest_match(const Address& address) const;
  /// `matches` must be from prefixes().
  void find_costs(const AddressMatches& matches, std::span<AddressCost> costs) const {
    matches.find_costs([this](PrefixId id) { return routes_[id]; }, costs);
  }
  /// All the routes, in order of prefix.
  std::vector<Route> routes() const;

 private:
  Route route_of(PrefixId id) const;

  std::shared_ptr<const PrefixIndex> prefixes_;
  RouteStore routes_;
  PagedVector<NextHops, HopSet> next_hops_;
  std::size_t size_;
  bool has_root_;
};

/// These two read a table or a snapshot of one. Both leave out the routes to AS boundary routers.
std::optional<PrefixId> find_longest_match(const PrefixIndex& prefixes, const RouteStore& routes,
                                           const Address& address);
/// Lists route_of(id) for each route, in order of prefix. `size` is the number of routes.
std::vector<Route> list_routes(const PrefixIndex& prefixes, const RouteStore& routes, std::size_t size,
                               const std::function<Route(PrefixId)>& route_of);

}  // namespace weir::spf
