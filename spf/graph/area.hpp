// One area's topology: its graph, and all else that its LSAs say of its routers, networks and links.
#pragma once

#include <map>
#include <memory>
#include <set>

#include "spf/graph/area_features.hpp"
#include "spf/graph/domain_context.hpp"
#include "spf/graph/link_notes.hpp"
#include "spf/graph/link_rules.hpp"
#include "spf/graph/survey.hpp"
#include "spf/graph/vertex_table.hpp"

namespace weir::spf {

/// This is the side of an area that trees and queries read. Only its AreaEditor changes it, and nothing else may read
/// it meanwhile. Between batches any number of threads may read it.
class Area {
 public:
  Area(AreaId id, AreaIndex index, const DomainContext& context) : id_(id), index_(index), context_(context) {}
  /// Copies an area between batches. `context` belongs to the copy of its domain.
  Area(const Area& other, const DomainContext& context);

  AreaId id() const { return id_; }
  AreaIndex index() const { return index_; }
  Protocol protocol() const { return context_.describer.protocol(); }
  const DomainContext& context() const { return context_; }
  const Graph& graph() const { return graph_; }
  const LinkNotes& notes() const { return notes_; }
  const LinkRules& rules() const { return rules_; }

  /// The state is all zero for a vertex that has no LSA and is only named by other vertices' links.
  VertexState state(VertexId vertex) const { return vertices_.state(vertex); }
  /// True if the vertex has a Router-LSA in this area.
  bool is_router(VertexId vertex) const { return state(vertex).present && !graph_.extent(vertex).network; }
  /// The router's vertex, if it has a Router-LSA in this area.
  std::optional<VertexId> find_router(RouterId router) const;
  RouterId router_id(VertexId router) const { return RouterId{graph_.key(router).id}; }
  /// Calls visit(const lsdb::Record&) for each Router- or Network-LSA of the vertex.
  template <typename Visit>
  void for_each_source(VertexId vertex, Visit visit) const {
    vertices_.for_each_source(vertex, visit);
  }
  /// The originator of the Network-LSA that is in use. The network must have a Network-LSA.
  RouterId designated_router(VertexId network) const { return vertices_.designated_router(network); }
  /// The routers that set bit V, as ends of virtual links through this area.
  const std::set<VertexId>& virtual_endpoints() const { return vertices_.virtual_endpoints(); }
  /// The vertices whose traits the last batch changed, without those that it added. Routes that hang on them may change
  /// even where no tree does.
  std::span<const VertexId> changed_traits() const { return vertices_.changed_traits(); }

  LinkName name_of(VertexId router, const Link& link) const;
  /// The area's TE LSAs, by advertising router and Link State ID.
  using TeLsas = std::map<std::pair<RouterId, std::uint32_t>, const lsdb::Record*>;
  const TeLsas& te_lsas() const { return te_lsas_; }
  /// A counter that grows whenever a link or a router comes or goes, but not when only metrics and flags change.
  std::uint64_t shape_version() const { return graph_.shape_version() + vertices_.presence_changes(); }
  /// The area's connected parts. The first call walks the whole area, and the result is then kept until a link or a
  /// router comes or goes.
  std::shared_ptr<const Survey> survey() const;

 private:
  friend class AreaEditor;

  AreaId id_;
  AreaIndex index_;
  const DomainContext& context_;
  Graph graph_;
  LinkNotes notes_;
  LinkRules rules_{*this};
  VertexTable vertices_;
  AreaFeatures features_;
  TeLsas te_lsas_;
  mutable SurveyCache survey_cache_;
};

}  // namespace weir::spf
