#include "query/drain_rows.hpp"

#include "analysis/drain/drain_state.hpp"
#include "query/rows.hpp"

namespace weir::query {
namespace {

void count_drains(Listing& listing, const DrainReport::OfDomain& rows, bool with_routers) {
  for (const DrainState state : {DrainState::drained, DrainState::in_use, DrainState::last_resort}) {
    listing.text(to_string(state))
        .number(static_cast<std::uint64_t>(std::ranges::count(rows.links, state, &Drain::state)));
    if (with_routers)
      listing.number(static_cast<std::uint64_t>(std::ranges::count(rows.routers, state, &RouterDrain::state)));
    listing.end_row(rows.id);
  }
}

void list_drains(Listing& listing, const DrainReport::OfDomain& rows, const RouterNamer& name, bool with_kind) {
  for (const RouterDrain& drain : rows.routers) {
    listing.router(drain.router, rows.id).none().none().text(to_string(drain.state)).none();
    listing.text("max-metric").text(explain(drain, name)).end_row(rows.id);
  }
  for (const Drain& drain : rows.links) {
    add_neighbor(listing.router(drain.link.router, rows.id), drain.link, rows.id);
    drain.costed_out ? add_interface(listing, drain.link.local) : listing.text(to_string(drain.link.local));
    listing.text(to_string(drain.state)).quad(raw(drain.link.area));
    if (with_kind) listing.text(drain.costed_out ? "costed-out" : "shutdown");
    listing.text(explain(drain, name)).end_row(rows.id);
  }
}

}  // namespace

Columns drain_columns(const Query& query) {
  if (query.summary) return query.costed_out ? Columns{"state", "links", "routers"} : Columns{"state", "links"};
  if (query.costed_out) return {"router", "neighbor", "local", "state", "area", "kind", "reason"};
  return {"router", "neighbor", "local", "state", "area", "reason"};
}

void write_drains(const Query& query, const Selection& selection, const DrainReport& report, const Sink& sink) {
  Listing listing = selection.listing(query.format, drain_columns(query), sink);
  for (const DrainReport::OfDomain& rows : report.domains) {
    if (query.summary) {
      count_drains(listing, rows, query.costed_out);
    } else {
      list_drains(listing, rows, selection.names().namer(rows.id), query.costed_out);
    }
  }
  listing.close();
}

}  // namespace weir::query
