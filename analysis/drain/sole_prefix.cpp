#include "analysis/drain/sole_prefix.hpp"

namespace weir::spf {

std::optional<Prefix> sole_prefix_of(const Area& area, VertexId vertex) {
  const PrefixTable& prefixes = area.context().prefixes;
  const bool legacy = area.state(vertex).legacy;
  std::optional<Prefix> best;
  prefixes.for_each_origin(Anchor::of(area.index(), vertex), [&](const Origin& origin) {
    const Prefix& prefix = prefixes.prefix(origin.prefix);
    if (origin.traits.kind > AdvertKind::network || (origin.traits.extended && legacy)) return;
    if (best && std::pair(prefix.length(), *best) <= std::pair(best->length(), prefix)) return;
    bool sole = true;
    // Summaries and externals do not compete, since an intra-area route wins over them all.
    prefixes.for_each_non_summary(origin.prefix, [&](const Origin& other) {
      sole &= other.traits.kind > AdvertKind::network || (other.area == origin.area && other.anchor == origin.anchor);
    });
    if (sole) best = prefix;
  });
  return best;
}

bool has_route_by_path_to_lan(const Area& area, VertexId router, VertexId lan, std::size_t pulled_attachments) {
  std::size_t attachments = 0;
  area.graph().for_each_arc(router, lan, [&](ArcId id) { attachments += area.graph().arc(id).live ? 1 : 0; });
  return attachments <= pulled_attachments && sole_prefix_of(area, lan);
}

}  // namespace weir::spf
