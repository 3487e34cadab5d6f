// Decodes the bodies of OSPFv2 LSAs.
#include "query/detail_tree.hpp"
#include "tlv/lsa_v2.hpp"
#include "tlv/names.hpp"

namespace weir::query::detail {
namespace {

using namespace tlv;

Tree links_of(v2::RouterLsa router) {
  Tree links = Tree::array();
  for (const v2::RouterLink link : router.links()) {
    Tree fields{{"link", to_string(link.type())},
                {"id", dotted_quad(link.id())},
                {"data", dotted_quad(link.data())},
                {"metric", raw(link.metric())}};
    for (const v2::TopologyMetric entry : link.topologies()) {
      fields["topologies"].push_back({{"topology", entry.topology()}, {"metric", raw(entry.link_metric())}});
    }
    links.push_back(std::move(fields));
  }
  return links;
}

void add_external(v2::ExternalLsa external, Tree& body) {
  body["prefix"] = to_string(external.prefix());
  for (const v2::ExternalMetric entry : external.metrics()) {
    body["metrics"].push_back({{"topology", entry.topology()},
                               {"metric_type", entry.type2() ? 2 : 1},
                               {"metric", raw(entry.metric())},
                               {"forwarding_address", dotted_quad(entry.forwarding_address())},
                               {"tag", entry.tag()}});
  }
}

void add_opaque(Lsa lsa, Dialect dialect, Tree& body) {
  switch (lsa.opaque_type()) {
    case opaque_type::kTe:
      body["tlvs"] = te_tlvs(lsa.body());
      break;
    case opaque_type::kRouterInfo:
      body["tlvs"] = router_info_tlvs(lsa.body(), dialect);
      break;
    case opaque_type::kExtendedLink:
      body["tlvs"] = extended_link_tlvs(lsa.body(), dialect);
      break;
    case opaque_type::kExtendedPrefix:
      // The store does not validate the TLVs of an Extended Prefix LSA, so one may run past the end.
      if (Tlvs(lsa.body()).complete()) {
        body["tlvs"] = extended_prefix_tlvs(lsa.body());
        break;
      }
      [[fallthrough]];
    default:
      body["body"] = hex(lsa.body());
  }
}

}  // namespace

Tree v2_body(Lsa lsa, Dialect dialect) {
  using namespace v2_option;
  Tree body{{"options", bits(lsa.v2_options(), {{kMultiTopology, "MT"},
                                                {kExternal, "E"},
                                                {kPropagate, "N/P"},
                                                {kLls, "L"},
                                                {kDemandCircuit, "DC"},
                                                {kOpaque, "O"}})}};
  switch (const std::uint16_t type = lsa.type(Version::v2)) {
    case v2_type::kRouter:
      body["flags"] = router_flags(v2::RouterLsa{lsa}.flags());
      body["links"] = links_of(v2::RouterLsa{lsa});
      break;
    case v2_type::kNetwork:
      body["prefix"] = to_string(v2::NetworkLsa{lsa}.prefix());
      body["routers"] = router_list(v2::NetworkLsa{lsa}.routers());
      break;
    case v2_type::kSummary:
    case v2_type::kAsbrSummary:
      if (type == v2_type::kSummary) body["prefix"] = to_string(v2::SummaryLsa{lsa}.prefix());
      for (const v2::TopologyMetric entry : v2::SummaryLsa{lsa}.metrics()) {
        body["metrics"].push_back({{"topology", entry.topology()}, {"metric", raw(entry.summary_metric())}});
      }
      break;
    case v2_type::kExternal:
    case v2_type::kNssa:
      add_external(v2::ExternalLsa{lsa}, body);
      break;
    case v2_type::kLinkOpaque:
    case v2_type::kAreaOpaque:
    case v2_type::kAsOpaque:
      add_opaque(lsa, dialect, body);
      break;
    default:
      body["body"] = hex(lsa.body());
  }
  return body;
}

}  // namespace weir::query::detail
