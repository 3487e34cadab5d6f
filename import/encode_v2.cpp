// Encodes the bodies of OSPFv2 LSAs of types 1 to 5 and 7.
#include "import/encode.hpp"
#include "tlv/build_v2.hpp"

namespace weir::import {
namespace {

using tlv::v2::TopologySpec;

/// Returns each metric with the TOS or topology ID that was last printed before it. Throws Unreadable if there is no
/// metric.
std::vector<TopologySpec> metrics_of(Values values, Metric maximum) {
  static_cast<void>(values[Field::metric]);
  std::vector<TopologySpec> metrics;
  std::uint8_t topology = 0;
  for (const Value& value : values.list()) {
    if (value.field == Field::topology) topology = static_cast<std::uint8_t>(value.number(0xff));
    if (value.field == Field::metric) metrics.push_back({topology, Metric{value.number(raw(maximum))}});
  }
  return metrics;
}

Buffer v2_router_lsa(Encoding& lsa) {
  if (lsa.header.id != raw(lsa.header.router))
    throw lsa.fields[Field::id].is_not("the advertising router's, as a Router-LSA's must be");
  std::vector<tlv::v2::LinkSpec> links;
  lsa.for_each_link([&](Values link) {
    tlv::v2::LinkSpec spec{link_type_of(link[Field::link_type]), link[Field::link_id].quad(),
                           link[Field::link_data].quad()};
    spec.topologies = metrics_of(link, Metric::max_link);
    spec.metric = spec.topologies.front().metric;
    spec.topologies.erase(spec.topologies.begin());
    links.push_back(std::move(spec));
  });
  Buffer bytes = tlv::v2::router_lsa(lsa.header, lsa.router_flags(), links);
  lsa.check_count(links.size(), "links", bytes);
  return bytes;
}

Buffer v2_external_lsa(const Encoding& lsa) {
  const auto nth = [&](Field field, std::size_t at) {
    const std::vector<const Value*> all = lsa.fields.all(field);
    return at < all.size() ? *all[at] : lsa.fields[field];
  };
  std::vector<tlv::v2::ExternalSpec> routes;
  for (const auto& [topology, metric] : metrics_of(lsa.fields, Metric::ls_infinity)) {
    const Value type = nth(Field::metric_type, routes.size());
    routes.push_back({metric, type.text == "2" || type.has_word("e2"), nth(Field::forwarding, routes.size()).quad(),
                      nth(Field::tag, routes.size()).identifier(), topology});
  }
  return tlv::v2::external_lsa(lsa.type, lsa.header, lsa.fields[Field::mask].mask(), routes);
}

}  // namespace

Buffer encode_v2(Encoding& lsa) {
  if (lsa.kind == LsaKind::router) return v2_router_lsa(lsa);
  if (lsa.kind >= LsaKind::external) return v2_external_lsa(lsa);
  const bool needs_mask = lsa.kind != LsaKind::boundary_summary || lsa.fields.find(Field::mask) != nullptr;
  const std::uint32_t mask = needs_mask ? lsa.fields[Field::mask].mask() : 0;
  if (lsa.kind != LsaKind::network) {
    return tlv::v2::summary_lsa(lsa.type, lsa.header, mask, metrics_of(lsa.fields, Metric::ls_infinity));
  }
  const std::vector<RouterId> routers = attached_routers(lsa.fields);
  Buffer bytes = tlv::v2::network_lsa(lsa.header, mask, routers);
  lsa.check_count(routers.size(), "attached routers", bytes);
  return bytes;
}

}  // namespace weir::import
