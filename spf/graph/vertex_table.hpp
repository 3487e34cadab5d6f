// Which Router- and Network-LSAs describe each vertex of an area, and what they say of it beside its links.
#pragma once

#include <set>
#include <unordered_map>
#include <utility>
#include <vector>

#include "lsdb/feed.hpp"
#include "spf/graph/graph.hpp"

namespace weir::spf {

/// All that is kept for one vertex outside the graph, packed so that an edit costs one cache miss.
struct VertexState {
  /// One of the vertex's sources, which are the Router- or Network-LSAs that describe it. Null if it has none.
  const lsdb::Record* source;
  /// The number of link notes and link-scope shutdowns that this router advertises.
  std::uint32_t note_count;
  RouterTraits traits;
  /// The vertex has a source. Otherwise it exists only because another LSA names it, or once did.
  bool present : 1;
  /// Legacy LSAs describe the vertex, so its extended LSAs only annotate (RFC 8362 §6.2).
  bool legacy : 1;
  /// The vertex has more than one source, which is rare.
  bool has_further_sources : 1;
  /// A source has changed in this round, so the vertex's links must be read again.
  bool dirty : 1;
  /// The vertex is a router that does not claim support for the host bit (RFC 8770 §5).
  bool lacks_host : 1;
};

/// A vertex has several sources when an OSPFv3 router splits its links over LSAs or sends both forms of RFC 8362, and
/// when two OSPFv2 routers originate a Network-LSA for one address. The table points to the store's records, which the
/// feed keeps valid until it reports their replacement.
class VertexTable {
 public:
  using Sources = std::span<const lsdb::Record* const>;

  VertexTable() = default;
  /// Copies the table between batches, without the record of the last batch.
  VertexTable(const VertexTable& other)
      : states_(other.states_),
        further_sources_(other.further_sources_),
        virtual_endpoints_(other.virtual_endpoints_) {}

  /// The table must hold the vertex.
  const VertexState& operator[](VertexId vertex) const { return states_[vertex]; }
  /// Accepts any vertex. The state is all zero for a vertex that the table does not hold yet.
  VertexState state(VertexId vertex) const { return states_.covers(vertex) ? states_[vertex] : VertexState{}; }
  /// Calls visit(const lsdb::Record&) for each of the vertex's sources.
  template <typename Visit>
  void for_each_source(VertexId vertex, Visit visit) const {
    const VertexState vertex_state = state(vertex);
    if (vertex_state.source != nullptr) visit(*vertex_state.source);
    if (!vertex_state.has_further_sources) return;
    for (const lsdb::Record* further : further_sources_.at(vertex)) visit(*further);
  }
  /// The originator of the network's freshest Network-LSA. The network must have a source.
  RouterId designated_router(VertexId network) const;
  /// The routers that set bit V, as ends of virtual links through this area.
  const std::set<VertexId>& virtual_endpoints() const { return virtual_endpoints_; }
  /// How often a vertex has gained its first source or lost its last.
  std::uint64_t presence_changes() const { return presence_changes_; }
  /// The vertices that were present, and whose traits, form or presence the current batch changed.
  std::span<const VertexId> changed_traits() const { return changed_traits_; }

  // Editing.
  void begin_batch() { changed_traits_.clear(); }
  void prefetch(VertexId vertex) const { states_.prefetch(vertex); }
  void grow_to_hold(VertexId vertex) { states_.reach(vertex); }
  void resize(std::size_t vertices) { states_.resize(vertices); }

  /// Applies a change to one of the vertex's sources, and marks the vertex dirty.
  void replace_source(VertexId vertex, const lsdb::Change& change) {
    VertexState& entry = states_[vertex];
    if (!entry.dirty) dirty_.push_back(vertex);
    entry.dirty = true;
    if (!entry.has_further_sources && entry.source == change.before) {
      entry.source = change.after;
    } else {
      replace_among_several(vertex, change);
    }
  }
  /// True if the vertex's arcs match one LSA's links by position, so that new metrics can be written in place.
  bool has_plain_source(VertexId vertex) const {
    return !states_[vertex].has_further_sources && !states_[vertex].traits.excluded;
  }
  /// For such a vertex, and an LSA in which only metrics have changed. The vertex stays clean.
  void set_plain_source(VertexId vertex, const lsdb::Record* source) { states_[vertex].source = source; }
  /// The vertices that have been marked dirty in this round, each listed once.
  std::span<const VertexId> dirty_vertices() const { return dirty_; }
  /// The sources that give the vertex's links, in order. The span lasts until the next call or edit.
  Sources effective_sources(VertexId vertex, const Graph& graph, const Describer& describer) {
    const VertexState& entry = states_[vertex];
    if (entry.has_further_sources) return choose_among_several(vertex, graph.extent(vertex).network, describer);
    return {&entry.source, entry.source != nullptr ? 1U : 0U};
  }
  void mark_clean(VertexId vertex) { states_[vertex].dirty = false; }
  /// Every dirty vertex must have been marked clean.
  void end_round() { dirty_.clear(); }

  void set_traits(VertexId vertex, RouterTraits traits, bool present) {
    VertexState& entry = states_[vertex];
    if (entry.present) changed_traits_.push_back(vertex);
    if (entry.traits.virtual_endpoint) virtual_endpoints_.erase(vertex);
    if (traits.virtual_endpoint) virtual_endpoints_.insert(vertex);
    presence_changes_ += entry.present != present ? 1 : 0;
    entry.traits = traits;
    entry.present = present;
  }
  void set_legacy(VertexId vertex, bool legacy) { states_[vertex].legacy = legacy; }
  void set_lacks_host(VertexId vertex, bool lacks_host) { states_[vertex].lacks_host = lacks_host; }
  void add_to_note_count(VertexId router, int step) { states_[router].note_count += step; }

 private:
  void replace_among_several(VertexId vertex, const lsdb::Change& change);
  Sources choose_among_several(VertexId vertex, bool network, const Describer& describer);

  BigVector<VertexState, VertexId> states_;
  /// The sources other than VertexState::source, for the few vertices that have any.
  std::unordered_map<VertexId, std::vector<const lsdb::Record*>> further_sources_;
  std::set<VertexId> virtual_endpoints_;
  std::uint64_t presence_changes_ = 0;

  std::vector<VertexId> changed_traits_;
  std::vector<VertexId> dirty_;
  std::vector<const lsdb::Record*> chosen_sources_;
};

}  // namespace weir::spf
