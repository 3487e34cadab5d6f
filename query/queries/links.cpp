// `weir links`: each direction of each link, with its TE attributes.
#include "analysis/inspect/link_listing.hpp"
#include "query/context.hpp"
#include "query/parameters.hpp"
#include "query/rows.hpp"

namespace weir::query {
namespace {

Columns link_columns() {
  return {{"router", Type::router},
          {"neighbor", Type::router},
          {"local", Type::text, kOrNull},
          {"type", Type::text},
          {"metric", Type::integer},
          {"state", Type::text},
          {"te_metric", Type::integer, kOrNull},
          {"bandwidth", Type::integer, kOrNull},
          {"admin_group", Type::integer, kOrNull},
          {"area", Type::text}};
}

void list_links(Listing& listing, DomainId domain, std::span<const LinkStatus> links) {
  for (const LinkStatus& status : links) {
    const LinkName& link = status.link;
    const tlv::TeLink te = status.te.value_or(tlv::TeLink{});
    add_link_name(listing, link, domain).text(tlv::to_string(link.type));
    listing.number(raw(status.metric)).text(!status.adjacent ? "one-way" : status.shut_down ? "shutdown" : "up");
    listing.number(te.metric).number(bits_per_second(te.max_bandwidth)).number(te.admin_group);
    listing.quad(raw(link.area)).end_row(domain);
  }
}

std::map<AreaId, std::vector<RouterId>> routers_by_area(const EngineView& view, DomainId id) {
  std::map<AreaId, std::vector<RouterId>> routers;
  view.read_domain(id, [&](const spf::Domain& domain) {
    for (const auto& area : domain.areas()) {
      std::vector<RouterId>& list = routers[area->id()];
      for (std::uint32_t number = 0; number < area->graph().size(); ++number) {
        const spf::VertexId vertex{number};
        if (area->is_router(vertex)) list.push_back(RouterId{area->graph().key(vertex).id});
      }
    }
  });
  for (auto& entry : routers) std::ranges::sort(entry.second);
  return routers;
}

/// Reads the links of a few routers at a time. Reading millions of links at once would take much memory.
void list_links_in_parts(Listing& listing, const EngineView& view, DomainId id, Metrics metrics) {
  constexpr std::size_t kRoutersAtATime = 4096;
  for (const auto& entry : routers_by_area(view, id)) {
    for (std::span<const RouterId> rest = entry.second; !rest.empty();) {
      const auto part = rest.first(std::min(rest.size(), kRoutersAtATime));
      rest = rest.subspan(part.size());
      std::vector<LinkStatus> links;
      view.read_domain(id, [&](const spf::Domain& domain) {
        for (const auto& area : domain.areas()) {
          if (area->id() == entry.first) links = spf::links(*area, part, metrics);
        }
      });
      list_links(listing, id, links);
    }
  }
}

Answer answer_links(Context& context) {
  const Selection selection = context.selection();
  selection.hold();
  context.warn(selection.gaps());
  context.warn(selection.old_sides());
  return {.write = [selection, query = context.query()](Output& output) {
    output.begin_stage("writing");
    Listing listing = selection.listing(query.format, link_columns(), output.sink());
    for (const DomainId domain : selection.domains()) {
      output.require_reader();
      list_links_in_parts(listing, selection.view(), domain, query.metrics);
    }
    listing.close();
  }};
}

}  // namespace

Declaration declare_links() {
  return {.name = "links",
          .help = "List each router's links, with their TE attributes",
          .api_help = "Each direction of each link",
          .parameters = {metrics_parameter()},
          .shapes = {link_columns()},
          .answer = answer_links};
}

}  // namespace weir::query
