#include "spf/graph/area.hpp"

namespace weir::spf {

Area::Area(const Area& other, const DomainContext& context)
    : id_(other.id_),
      index_(other.index_),
      context_(context),
      graph_(other.graph_),
      notes_(other.notes_),
      rules_(*this, other.rules_),
      vertices_(other.vertices_),
      features_(other.features_),
      te_lsas_(other.te_lsas_) {}

std::optional<VertexId> Area::find_router(RouterId router) const {
  const auto vertex = graph_.find(VertexKey::of(router));
  return vertex && state(*vertex).present ? vertex : std::nullopt;
}

LinkName Area::name_of(VertexId router, const Link& link) const {
  return {id_, RouterId{graph_.key(router).id}, link.neighbor, interface_of(protocol(), link.local), link.type};
}

std::shared_ptr<const Survey> Area::survey() const { return survey_cache_.get(*this, shape_version()); }

}  // namespace weir::spf
