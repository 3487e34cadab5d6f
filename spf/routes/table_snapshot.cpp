#include "spf/routes/table_snapshot.hpp"

#include <tbb/parallel_sort.h>

namespace weir::spf {

Route TableSnapshot::route_of(PrefixId id) const {
  const RouteEntry entry = routes_[id];
  return {prefixes_->prefix(id), entry.type, entry.cost, entry.internal() ? 0U : entry.detail, next_hops_[entry.hops]};
}

std::optional<Route> TableSnapshot::longest_match(const Address& address) const {
  const auto id = find_longest_match(*prefixes_, routes_, address);
  return id ? std::optional(route_of(*id)) : std::nullopt;
}

std::vector<Route> TableSnapshot::routes() const {
  return list_routes(*prefixes_, routes_, size_, [this](PrefixId id) { return route_of(id); });
}

std::optional<PrefixId> find_longest_match(const PrefixIndex& prefixes, const RouteStore& routes,
                                           const Address& address) {
  std::optional<PrefixId> match;
  if (!address) return match;
  prefixes.for_each_match(address, [&](PrefixId id) {
    if (routes[id].exists()) match = id;
    return match.has_value();
  });
  return match;
}

std::vector<Route> list_routes(const PrefixIndex& prefixes, const RouteStore& routes, std::size_t size,
                               const std::function<Route(PrefixId)>& route_of) {
  // The sort key holds the prefix's leading bits, which decide nearly every comparison without a look at the table.
  struct Key {
    std::uint64_t leading;
    PrefixId id;
  };
  std::vector<Key> order;
  order.reserve(size);
  for (std::uint32_t number = 0; number < routes.size(); ++number) {
    const Prefix& prefix = prefixes.prefix(PrefixId{number});
    if (!routes[PrefixId{number}].exists() || is_router_destination(prefix)) continue;
    order.push_back({join_words(prefix.words()[0], prefix.words()[1]), PrefixId{number}});
  }
  tbb::parallel_sort(order, [&](const Key& one, const Key& other) {
    return one.leading != other.leading ? one.leading < other.leading
                                        : prefixes.prefix(one.id) < prefixes.prefix(other.id);
  });
  std::vector<Route> listed;
  listed.reserve(order.size());
  constexpr std::size_t kAhead = 16;
  for (std::size_t at = 0; at < order.size(); ++at) {
    if (at + kAhead < order.size()) {
      prefixes.prefetch_entry(order[at + kAhead].id);
      routes.prefetch(order[at + kAhead].id);
    }
    listed.push_back(route_of(order[at].id));
  }
  return listed;
}

}  // namespace weir::spf
