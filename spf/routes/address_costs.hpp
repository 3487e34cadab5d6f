// The cost from each of many roots to each of many addresses, such as BGP next hops.
#pragma once

#include "spf/graph/domain.hpp"
#include "spf/routes/route_store.hpp"

namespace weir::spf {

/// The longest match for an address, without its next hops.
struct AddressCost {
  /// For ext2, the cost to the AS boundary router or the forwarding address.
  Cost cost = 0;
  /// Zero unless the type is ext2.
  std::uint32_t type2_cost = 0;
  RouteType type{};
  std::uint8_t prefix_length = 0;
  bool reachable = false;

  static AddressCost of(const RouteEntry& route, unsigned length) {
    if (!route.exists()) return {};
    return {route.cost, route.internal() ? 0U : route.detail, route.type, static_cast<std::uint8_t>(length), true};
  }
  bool operator==(const AddressCost&) const = default;
};

/// Each address as a prefix of its full length.
std::vector<Prefix> host_prefixes(std::span<const Address> addresses);

/// The prefixes that hold each address. They are the same for every root, so they are looked up once.
class AddressMatches {
 public:
  /// An address is given as a host prefix. A shorter one stands for a whole subnet, and matches no longer prefix. One
  /// of another family matches nothing.
  AddressMatches(const PrefixIndex& prefixes, std::span<const Prefix> addresses);

  std::size_t size() const { return first_matches_.size() - 1; }
  /// Writes one root's cost to each address. route_of(PrefixId) gives its RouteEntry.
  template <typename RouteOf>
  void find_costs(RouteOf route_of, std::span<AddressCost> costs) const {
    for (std::size_t address = 0; address < size(); ++address) {
      costs[address] = {};
      for (std::size_t at = first_matches_[address]; at < first_matches_[address + 1] && !costs[address].reachable;
           ++at)
        costs[address] = AddressCost::of(route_of(matches_[at].id), matches_[at].length);
    }
  }

  struct Match {
    PrefixId id;
    unsigned length;
  };
  /// Those of all the addresses, with repeats.
  std::span<const Match> all() const { return matches_; }

 private:
  /// Each address's matches, longest first.
  std::vector<Match> matches_;
  std::vector<std::size_t> first_matches_{0};
};

/// Writes a row for each root, with a cost for each address. It computes no routing table, and uses TBB's threads.
void find_address_costs(const Domain& domain, Metrics view, std::span<const RouterId> roots,
                        std::span<const Prefix> addresses, std::span<AddressCost> costs);

}  // namespace weir::spf
