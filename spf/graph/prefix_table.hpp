// A domain's destinations, and who advertises them. Destinations are leaves that hang off the graph's vertices, so a
// change here needs no tree to be recomputed.
#pragma once

#include <map>

#include "spf/graph/graph.hpp"
#include "spf/graph/prefix_index.hpp"

namespace weir::spf {

/// An area's position in its domain.
enum class AreaIndex : std::uint16_t { as_wide = 0xffff };

/// What an origin hangs on: a vertex of an area or, for an AS-external-LSA, the destination of its boundary router.
struct Anchor {
  AreaIndex area{};
  std::uint32_t number = 0;

  static Anchor of(AreaIndex area, VertexId vertex) { return {area, raw(vertex)}; }
  static Anchor of(PrefixId boundary_router) { return {AreaIndex::as_wide, raw(boundary_router)}; }
};

/// One advert of a prefix, as the table stores it. It is in two doubly linked lists: its prefix's, from which a route
/// is chosen, and its anchor's, which tells the routes to recompute when a vertex moves. A prefix's summaries have a
/// list apart from its other origins, since it may be summarised into hundreds of areas, of which a router reads one or
/// two.
struct Origin {
  using Id = OriginId;
  struct Neighbors {
    Id previous;
    Id next;
  };

  PrefixId prefix;
  std::uint32_t anchor;
  Metric metric;
  /// A number for PrefixTable::forwarding_address(), or zero.
  std::uint32_t forwarder;
  AreaIndex area;
  AdvertTraits traits;
  Neighbors in_prefix;
  Neighbors in_anchor;

  VertexId vertex() const { return VertexId{anchor}; }
};

/// One thread edits the table, while no other reads it. Between edits any number of threads may read it. A prefix
/// that has lost its last origin is removed in the next batch.
class PrefixTable : public PrefixIndex {
 public:
  PrefixTable() : origins_(1), forwarding_addresses_(1) {}

  /// These call visit(const Origin&).
  template <typename Visit>
  void for_each_origin(PrefixId id, Visit visit) const {
    for_each_non_summary(id, visit);
    for (auto at = first_summary(id); at != Origin::Id::none; at = origins_[at].in_prefix.next) visit(origins_[at]);
  }
  template <typename Visit>
  void for_each_non_summary(PrefixId id, Visit&& visit) const {
    for (auto at = first_non_summary(id); at != Origin::Id::none; at = origins_[at].in_prefix.next) visit(origins_[at]);
  }
  template <typename Visit>
  void for_each_summary(PrefixId id, AreaIndex area, Visit visit) const {
    for (auto at = first_summary(id, area); at != Origin::Id::none && origins_[at].area == area;
         at = origins_[at].in_prefix.next) {
      visit(origins_[at]);
    }
  }
  template <typename Visit>
  void for_each_origin(Anchor anchor, Visit visit) const {
    for (auto at = first_on(anchor); at != Origin::Id::none; at = origins_[at].in_anchor.next) visit(origins_[at]);
  }
  /// The first of the prefix's origins that is not a summary, or null.
  const Origin* first_origin(PrefixId id) const {
    const Origin::Id first = first_non_summary(id);
    return first != Origin::Id::none ? &origins_[first] : nullptr;
  }

  const Address& forwarding_address(const Origin& origin) const { return forwarding_addresses_[origin.forwarder]; }
  /// A forwarding address in use. `dependents` has the prefixes whose externals name the address, each with the number
  /// of such externals.
  struct Forwarder {
    std::uint32_t number = 0;
    std::unordered_map<PrefixId, std::uint32_t> dependents;
  };
  const std::map<Address, Forwarder>& forwarders() const { return forwarders_; }

  void prefetch_anchor(Anchor anchor) const {
    if (heads_index(anchor.area) < heads_.size()) heads_[heads_index(anchor.area)].prefetch(anchor.number);
  }
  void prefetch_origin(Anchor anchor) const { origins_.prefetch(first_on(anchor)); }

  // The journal of the current batch: the prefixes whose origins changed, with repeats.
  std::span<const PrefixId> changes() const { return changes_; }
  bool journal_overflowed() const { return overflowed_; }
  void begin_batch();
  /// A counter that grows whenever it may change which links' subnets other routes depend on: when a stub or transit
  /// network comes or goes, when a forwarding address is first used, and when a prefix is first summarised. A new
  /// metric counts too, since some subnets are matched to their links by cost.
  std::uint64_t structure_version() const { return structure_version_; }

  void add(Anchor anchor, const Advert& advert);
  /// The advert must have been added.
  void remove(Anchor anchor, const Advert& advert);

 private:
  using Heads = BigVector<Origin::Id>;

  /// An area's position in heads_. AreaIndex::as_wide wraps round to position zero.
  static std::size_t heads_index(AreaIndex area) { return static_cast<std::uint16_t>(raw(area) + 1); }
  Origin::Id first_on(Anchor anchor) const {
    const std::size_t index = heads_index(anchor.area);
    return index < heads_.size() && heads_[index].covers(anchor.number) ? heads_[index][anchor.number]
                                                                        : Origin::Id::none;
  }
  Origin::Id& head(Anchor anchor);
  Origin::Id first_summary(PrefixId id) const { return summaries_.covers(id) ? summaries_[id] : Origin::Id::none; }
  Origin::Id first_summary(PrefixId id, AreaIndex area) const;
  const IndexSlot* find_summary_run(PrefixId id, AreaIndex area) const;
  bool has_origin(PrefixId id) const {
    return first_non_summary(id) != Origin::Id::none || first_summary(id) != Origin::Id::none;
  }
  void link_summary(Origin::Id id);
  void unlink_summary(Origin::Id id);
  Origin::Id find_origin(PrefixId id, Anchor anchor, const Advert& advert) const;
  void link(Origin::Id id, Origin::Neighbors Origin::*list, Origin::Id& first);
  void unlink(Origin::Id id, Origin::Neighbors Origin::*list, Origin::Id& first);
  std::uint32_t add_forwarder(const Address& address, PrefixId dependent);
  void remove_forwarder(const Address& address, PrefixId dependent);
  void journal(PrefixId id);

  BigVector<Origin, Origin::Id> origins_;
  /// The head of each anchor's list of origins, by area and then by anchor.
  std::vector<Heads> heads_;
  /// The head of each prefix's list of summaries, in which those of one area form a run.
  BigVector<Origin::Id, PrefixId> summaries_;
  /// The start of each run, by prefix and area.
  FlatTable<IndexSlot> summary_runs_;
  std::map<Address, Forwarder> forwarders_;
  std::vector<Address> forwarding_addresses_;

  /// Prefixes that lost an origin or a dependent external in this batch. The next batch frees those that are still
  /// unused.
  std::vector<PrefixId> maybe_unused_;
  std::vector<Origin::Id> free_origins_;
  std::vector<std::uint32_t> free_forwarders_;
  std::vector<PrefixId> changes_;
  std::size_t journal_limit_ = 0;
  bool overflowed_ = false;
  std::uint64_t structure_version_ = 0;
  /// The prefix that last lost a summary in this batch. A summary whose metric changes is removed and added again.
  std::optional<PrefixId> last_unsummarised_;
};

}  // namespace weir::spf
