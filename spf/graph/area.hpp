// Keeps one area's graph in step with its LSAs.
#pragma once

#include <mutex>
#include <set>
#include <unordered_set>

#include "lsdb/feed.hpp"
#include "spf/graph/link_notes.hpp"
#include "spf/graph/link_rules.hpp"
#include "spf/graph/prefix_table.hpp"
#include "spf/graph/survey.hpp"

namespace weir::spf {

/// What the LSAs say of a vertex, beside its links.
struct VertexState {
  /// One of its Router- or Network-LSAs. The rare further ones are kept aside.
  const lsdb::Record* source;
  std::uint32_t note_count;
  RouterTraits traits;
  bool present : 1;
  /// Legacy LSAs describe it, so its extended ones only annotate (RFC 8362 §6.2).
  bool legacy : 1;
  bool has_further_sources : 1;
  /// It is queued to be declared again.
  bool stale : 1;
  /// A router that does not claim to know the host bit.
  bool lacks_host : 1;
};

/// Where the methods for large work take over. Tests lower them, to try those on small networks.
struct Thresholds {
  /// A batch that changes more arcs than this is edited in bulk, and is not repaired.
  std::size_t least_journal = 4096;
  /// A full run on more arcs than this, or four times as many if the graph is sparse, fetches ahead and shares out its
  /// wide buckets.
  std::size_t most_cached_arcs = 8192;
  /// Such a run's horizon, unless it forecasts a nearer one. It is above zero.
  Cost horizon = UINT64_MAX;
};

/// What the areas of a domain share.
struct DomainContext {
  Describer describer;
  Thresholds thresholds;
  PrefixTable prefixes;
  /// Routers that claim the two-part metric in an LSA of AS scope, each with how many of those do.
  std::unordered_map<RouterId, int> two_part_claims;
};

/// One thread edits it, while nothing reads it. Between batches any number may read.
class Area {
 public:
  Area(AreaId id, AreaIndex index, const DomainContext& context) : id_(id), index_(index), context_(context) {}
  /// A copy, between batches, for a copy of the other's domain.
  Area(const Area& other, const DomainContext& context);

  AreaId id() const { return id_; }
  AreaIndex index() const { return index_; }
  Protocol protocol() const { return context_.describer.protocol(); }
  const DomainContext& context() const { return context_; }
  const Graph& graph() const { return graph_; }
  const LinkNotes& notes() const { return notes_; }
  const LinkRules& rules() const { return rules_; }
  /// All false for a vertex that only links name.
  VertexState state(VertexId vertex) const { return states_.covers(vertex) ? states_[vertex] : VertexState{}; }
  /// Whether it has a Router-LSA here.
  bool is_router(VertexId vertex) const { return state(vertex).present && !graph_.extent(vertex).network; }
  /// The router's vertex, if it has a Router-LSA here.
  std::optional<VertexId> find_router(RouterId router) const;
  RouterId router_id(VertexId router) const { return RouterId{graph_.key(router).id}; }
  /// Calls visit(const lsdb::Record&) for each Router- or Network-LSA of the vertex.
  template <typename Visit>
  void for_each_source(VertexId vertex, Visit visit) const {
    const VertexState vertex_state = state(vertex);
    if (vertex_state.source != nullptr) visit(*vertex_state.source);
    if (!vertex_state.has_further_sources) return;
    for (const lsdb::Record* further : further_sources_.at(vertex)) visit(*further);
  }
  /// The originator of the Network-LSA that counts. The network must have one.
  RouterId designated_router(VertexId network) const;
  LinkName name_of(VertexId router, const Link& link) const;
  const std::set<VertexId>& virtual_endpoints() const { return virtual_endpoints_; }
  /// By advertising router and ID.
  using TeLsas = std::map<std::pair<RouterId, std::uint32_t>, const lsdb::Record*>;
  const TeLsas& te_lsas() const { return te_lsas_; }
  /// It takes a walk over the area, and is then kept until a link or a router comes or goes.
  std::shared_ptr<const Survey> survey() const;

  /// The vertices whose traits this batch changed, not counting those that it brought.
  std::span<const VertexId> retouched() const { return retouched_; }

  // A batch is: begin_batch(); any number of rounds, each some add() and then run_round(); end_batch().
  // Working a round at a time lets every step prefetch for the next.
  void begin_batch();
  void add(Role role, const lsdb::Change& change);
  /// In place of add(), for a Router-LSA in which only metrics of links have changed. Returns whether it is one.
  bool add_if_only_metrics(const lsdb::Change& change);
  /// In place of add(), for edits that no LSA has made.
  void alter_links(VertexId vertex, std::span<const Link> links) { graph_.declare(vertex, links); }
  void alter_note(VertexId router, const LinkNote& note, bool add) { note_edits_.push_back({router, note, add}); }
  void alter_traits(VertexId router, RouterTraits traits, bool present) { describe(router, traits, present); }
  /// For the anchors of adverts.
  VertexId intern(const VertexKey& key) { return graph_.intern(key); }
  /// Stub networks tell parallel OSPFv2 links apart.
  void subnets_changed(VertexId router);
  void as_wide_claims_changed(RouterId router);
  void run_round();
  void end_batch();

 private:
  struct Queued {
    lsdb::Change change;
    VertexKey key;
    Role role;
    VertexId vertex;
  };
  struct Remetered {
    lsdb::Change change;
    RouterId router;
    VertexId vertex;
    /// Its part of metric_changes_.
    std::uint32_t first;
    std::uint32_t end;
  };
  struct NoteEdit {
    VertexId router;
    LinkNote note;
    bool add;
  };

  /// Interns it, and starts to fetch its extent and state.
  VertexId fetch_vertex(const VertexKey& key);
  void take_remetered();
  void take_queued();
  void apply(const Queued& queued);
  void replace_source(VertexId vertex, const lsdb::Change& change);
  void choose_sources(VertexId vertex);
  void declare(VertexId vertex);
  void describe(VertexId vertex, RouterTraits traits, bool present);
  void queue_notes(VertexId router, const lsdb::Change& change);
  void apply_notes();
  void apply_note(VertexId router, ArcId id, const LinkNote* added);
  void refresh_flag(VertexId router, ArcId id);
  void set_flag(VertexId router, ArcId id, const LinkNote* note);

  // Features that every router in the area must support: area_features.cpp.
  void count_claims(VertexId router, const lsdb::Change& change);
  void recount_features(VertexId vertex);
  bool allows_transit(const RouterTraits& traits) const;
  void update_host_bit();
  void update_two_part_metric();
  std::vector<bool> reached_from_legacy_routers(std::span<const VertexId> wanted) const;

  AreaId id_;
  AreaIndex index_;
  const DomainContext& context_;
  Graph graph_;
  LinkNotes notes_;
  LinkRules rules_{*this};
  BigVector<VertexState, VertexId> states_;
  std::unordered_map<VertexId, std::vector<const lsdb::Record*>> further_sources_;
  std::set<VertexId> virtual_endpoints_;
  TeLsas te_lsas_;

  /// How many of a router's Router Information LSAs claim each capability. It is empty until one does.
  struct Claims {
    int two_part_metric;
    int host_router;
  };
  BigVector<Claims, VertexId> claims_;
  std::unordered_set<VertexId> hosts_;
  std::size_t lacking_host_ = 0;
  bool host_bit_in_force_ = false;
  BitSet<VertexId> lacking_two_part_;
  std::size_t lacking_two_part_count_ = 0;
  bool two_part_inputs_changed_ = false;

  /// How often a vertex has gained its first LSA or lost its last.
  std::uint64_t presence_changes_ = 0;
  mutable std::mutex survey_mutex_;
  mutable std::shared_ptr<const Survey> survey_;
  mutable std::uint64_t surveyed_version_ = 0;

  // The work of the batch in progress. A copy of the area takes only the members above.
  std::vector<VertexId> retouched_;
  std::vector<Queued> queued_;
  std::vector<Remetered> remetered_;
  std::vector<MetricChange> metric_changes_;
  std::vector<VertexId> stale_;
  std::vector<NoteEdit> note_edits_;
  /// Routers all of whose links must be looked at again.
  std::vector<VertexId> unsettled_;
  std::vector<const lsdb::Record*> sources_;
  std::vector<Link> declared_;
  std::array<std::vector<LinkNote>, 2> described_notes_;
};

}  // namespace weir::spf
