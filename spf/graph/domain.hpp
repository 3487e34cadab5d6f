// The areas and prefixes of one instance and protocol: all that routes are calculated from.
#pragma once

#include "spf/graph/alteration.hpp"
#include "spf/graph/area.hpp"
#include "spf/graph/area_editor.hpp"
#include "spf/graph/host_names.hpp"
#include "spf/graph/restarts.hpp"

namespace weir::spf {

/// One thread applies a batch, while nothing reads it. Between batches any number may read.
class Domain {
 public:
  Domain(Protocol protocol, const RoutingOptions& options, Thresholds thresholds = {})
      : context_{Describer(protocol, options), thresholds} {}
  /// A copy to try alterations on. It shares the other's LSAs, so it must end before the other's next batch of them.
  /// Its vertices, areas and links have the same numbers, and it has no host names or restarts.
  explicit Domain(const Domain& other);
  Domain& operator=(const Domain&) = delete;

  /// A batch: takes this domain's changes from one lsdb::Feed, and keeps pointers to their records. Every RoutingTable
  /// of the domain must be updated before the next batch.
  void apply(std::span<const lsdb::Change> changes) {
    edit(changes);
    end_batch();
  }
  /// The same in parts, so that editing can keep pace with ingest.
  void edit(std::span<const lsdb::Change> changes);
  /// Does nothing if there has been no edit().
  void end_batch();
  /// A batch of edits that no LSA has made. Returns their undoing, which must come before any other batch.
  Alteration alter(const Alteration& alteration);

  Protocol protocol() const { return context_.describer.protocol(); }
  const RoutingOptions& options() const { return context_.describer.options(); }
  const PrefixTable& prefixes() const { return context_.prefixes; }
  /// In the order of their AreaIndex.
  const std::vector<std::unique_ptr<Area>>& areas() const { return areas_; }
  const Area& area(AreaIndex index) const { return *areas_[raw(index)]; }
  /// Null if the database has no LSA of it.
  const Area* find_area(AreaId id) const;
  const HostNames& host_names() const { return host_names_; }
  const Restarts& restarts() const { return restarts_; }
  /// The advert that gave an origin, as an Alteration names it.
  Advert advert_of(const Origin& origin) const;
  /// The router that advertises it. Nothing for a LAN's prefix.
  std::optional<RouterId> advertiser_of(const Origin& origin) const;
  std::uint64_t batch_count() const { return batch_count_; }

  bool has_routers() const;
  bool has_router(RouterId router) const;
  /// The areas in which an LSA names one of these routers.
  std::vector<AreaIndex> areas_with_any(std::span<const RouterId> routers) const;
  /// Those with a Router-LSA, in order.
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

  /// The editors that have work in this round.
  std::vector<AreaEditor*> busy_editors_;
  std::vector<AdvertEdit> advert_edits_;
  std::vector<Anchor> anchors_;
  std::array<std::vector<Advert>, 2> described_;
};

}  // namespace weir::spf
