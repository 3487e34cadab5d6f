// spf/graph turns the store's changes into all that routes are calculated from. A Domain is its entry point, and holds
// the areas and prefixes of one instance and protocol.
//
// - Describer reduces each LSA, of any version, to links, notes about links, and adverts of destinations.
// - Each area's AreaEditor puts the links into the area's Graph, where LinkRules applies the two-way check and the
//   shutdown rules.
// - The adverts go into the domain's PrefixTable.
//
// The graphs and the prefix table each keep a journal of the batch, from which spf/tree and spf/routes update their
// results. One thread applies a batch, with help from TBB's threads if it is very large, and nothing may read the
// domain meanwhile. Between batches any number of threads may read it.
#pragma once

#include "spf/graph/alteration.hpp"
#include "spf/graph/area.hpp"
#include "spf/graph/area_editor.hpp"
#include "spf/graph/host_names.hpp"
#include "spf/graph/restarts.hpp"

namespace weir::spf {

class Domain {
 public:
  Domain(Protocol protocol, const RoutingOptions& options, Thresholds thresholds = {})
      : context_{Describer(protocol, options), thresholds} {}
  /// Makes a copy, between batches. Its vertices, areas and links have the same numbers, and it has no host names. It
  /// points to the original's LSAs, so those that the original replaces must be kept for as long as the copy uses them.
  explicit Domain(const Domain& other);
  Domain& operator=(const Domain&) = delete;

  /// Applies one batch of this domain's changes from an lsdb::Feed, and keeps pointers to their records. Every
  /// RoutingTable of the domain must be updated before the next batch.
  void apply(std::span<const lsdb::Change> changes) {
    edit(changes);
    end_batch();
  }
  /// Applies a part of a batch, so that editing can keep pace with ingest. end_batch() follows the last part.
  void edit(std::span<const lsdb::Change> changes);
  /// The same for changes that have been digested, in the order given. The more it gets at once, the faster it is.
  void edit_sets(std::span<const ChangeSet> sets);
  /// Does nothing if there has been no edit().
  void end_batch();
  /// Applies a batch of edits that come from no LSA. Returns the alteration that undoes them, which must be applied
  /// before any other batch.
  Alteration alter(const Alteration& alteration);

  Protocol protocol() const { return context_.describer.protocol(); }
  const RoutingOptions& options() const { return context_.describer.options(); }
  const PrefixTable& prefixes() const { return context_.prefixes; }
  /// Call this between batches, in the thread that applies them.
  std::shared_ptr<const PrefixIndex> snapshot_of_prefixes() { return context_.prefixes.snapshot(); }
  /// In the order of their AreaIndex.
  const std::vector<std::unique_ptr<Area>>& areas() const { return areas_; }
  const Area& area(AreaIndex index) const { return *areas_[raw(index)]; }
  /// Null if the database has never had an LSA of that area.
  const Area* find_area(AreaId id) const;
  const HostNames& host_names() const { return host_names_; }
  const Restarts& restarts() const { return restarts_; }
  /// The advert that gave an origin, as an Alteration names it.
  Advert advert_of(const Origin& origin) const;
  /// The router that advertises the origin. Nothing for a LAN's prefix.
  std::optional<RouterId> advertiser_of(const Origin& origin) const;
  std::uint64_t batch_count() const { return batch_count_; }

  bool has_routers() const;
  bool has_router(RouterId router) const;
  /// The areas in which an LSA names one of these routers.
  std::vector<AreaIndex> areas_with_any(std::span<const RouterId> routers) const;
  /// The routers that have a Router-LSA in any area, in order of ID.
  std::vector<RouterId> routers() const;

 private:
  struct AdvertEdit {
    Advert advert;
    /// Null for AS scope.
    AreaEditor* editor;
    bool add;
  };

  AreaEditor& add_area(std::unique_ptr<Area> area);
  /// Makes the area if it is new, and notes that its editor has work in this round.
  AreaEditor& editor_for(AreaId id);
  void add(const lsdb::Change& change);
  void count_as_wide_claims(const lsdb::Change& change, RouterId router);
  void run_round();

  DomainContext context_;
  std::vector<std::unique_ptr<Area>> areas_;
  /// In the same order as areas_.
  std::vector<std::unique_ptr<AreaEditor>> editors_;
  std::unordered_map<AreaId, AreaEditor*> editors_by_id_;
  HostNames host_names_;
  Restarts restarts_;
  std::uint64_t batch_count_ = 0;
  bool in_batch_ = false;
  bool keeps_host_names_ = true;

  /// The editors that have work in this round.
  std::vector<AreaEditor*> busy_editors_;
  std::vector<AdvertEdit> advert_edits_;
  std::vector<Anchor> anchors_;
  /// Scratch for the adverts of an LSA's old instance and of its new one.
  std::array<std::vector<Advert>, 2> described_;
};

}  // namespace weir::spf
