// `weir drains`: the links that are being drained, with their states.
#include <fmt/format.h>

#include "analysis/drain/drain_state.hpp"
#include "import/dump_set.hpp"
#include "query/context.hpp"
#include "query/drain_check.hpp"
#include "query/parameters.hpp"
#include "query/rows.hpp"
#include "tlv/lsa_v3.hpp"
#include "tlv/names.hpp"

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

Columns drain_columns(const Query& query) {
  if (query.summary) {
    Columns counts{{"state", Type::text}, {"links", Type::integer}};
    if (query.costed_out) counts.emplace_back("routers", Type::integer);
    return counts;
  }
  // With --costed-out, a row may be of a router rather than a link.
  const bool nullable = query.costed_out;
  Columns columns{{"router", Type::router},
                  {"neighbor", Type::router, nullable},
                  {"local", Type::text, nullable},
                  {"state", Type::text},
                  {"area", Type::text, nullable}};
  if (query.costed_out) columns.emplace_back("kind", Type::text);
  columns.emplace_back("reason", Type::text);
  return columns;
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

/// The draft whose encoding of a shutdown the LSA seems to use. Empty if there is none.
std::string_view draft_in(const StoredLsa& stored) {
  using namespace tlv;
  const auto& [key, lsa, age] = stored;
  const std::string_view name = lsa_type_name(key);
  bool draft16 = false;
  if (name == "e-router") {
    v3::RouterLsa{lsa}.for_each_link([&](v3::RouterLink link) { draft16 |= link.shutdown(Dialect::draft16); });
  }
  const bool draft05 = name == "extended-link"
                           ? ExtendedLink::of(lsa).value_or(ExtendedLink{}).draft05_overload().has_value()
                           : name == "router-information" && key.scope() == Scope::link &&
                                 find_tlv(RouterInfo{lsa}.tlvs(), router_info::kDraft05Overload);
  return draft16 ? "draft-16" : draft05 ? "draft-05" : "";
}

/// A reason why shutdowns may exist and yet not be listed. This reads every LSA.
std::string why_none_shows(const Selection& selection) {
  if (const auto cause = selection.dumps() != nullptr ? selection.dumps()->why_shutdowns_are_hidden() : std::nullopt)
    return ", but " + *cause;
  std::string hint;
  lsas_of(selection)([&](const StoredLsa& stored) {
    if (!hint.empty() || draft_in(stored).empty()) return;
    hint = fmt::format(", but {} seems to use a draft's: see --dialect {}", to_string(stored.key.router),
                       draft_in(stored));
  });
  return hint;
}

/// A plain listing needs no copy of a domain whose states have been published.
void hold_for_judging(const Selection& selection, bool checks) {
  const EngineView& view = selection.view();
  for (const DomainId id : selection.domains()) {
    if (checks || !view.published_drains(id, selection.full_neighbors(id))) view.hold(id);
  }
}

Answer answer_drains(Context& context) {
  const bool checks = context.given().has("check");
  const bool ready = !checks || context.prepare_check();
  const Selection selection = ready ? context.selection() : context.selection_or_empty();
  if (!context.given().has("link")) hold_for_judging(selection, checks);
  // A script that polls a service about one link must not make it search the whole database for gaps each time.
  const bool polls_one_link = context.is_service() && checks && context.given().has("link");
  if (!polls_one_link) context.warn(selection.gaps());
  context.begin_stage("computing drain states");
  const Query& query = context.query();
  DrainReport report = judge_drains(selection, query);
  if (polls_one_link) context.warn(report.gaps);

  Answer answer;
  if (checks) {
    // A service that is not ready says that first. The command's warnings have already said what its input lacks.
    const std::optional<std::string> doubt = context.doubt();
    const bool gives_doubt = doubt && (context.is_service() || !report.objection);
    answer.outcome = CheckOutcome::passed_unless(gives_doubt ? doubt : report.objection);
  }
  if (report.needs_note()) {
    answer.notes.push_back(fmt::format(
        "no link carries the graceful-shutdown sub-TLV{}. {}", context.is_service() ? "" : why_none_shows(selection),
        query.costed_out ? "None is costed out" : "--costed-out lists the drains of routers that lack it"));
  }
  answer.write = [selection, query, report = std::move(report)](Output& output) {
    output.begin_stage("writing");
    write_drains(query, selection, report, output.sink());
  };
  return answer;
}

Load load_of_drains(const Query& query) {
  if (!query.links.empty()) return Load::gate;
  return query.check ? Load::whole_check : Load::listing;
}

}  // namespace

Declaration declare_drains() {
  return {
      .name = "drains",
      .help = "List the links that are being drained, with their states",
      .api_help = "The state of each link in graceful shutdown",
      .footer =
          "States:\n"
          "  drained      Pulling it moves no route\n"
          "  in-use       An end has not raised its metric\n"
          "  last-resort  It is not safe to pull even at the highest metric",
      .parameters = {{.name = "costed-out",
                      .kind = Parameter::Kind::flag,
                      .help =
                          "Beside the links in graceful shutdown, list those at 65535 and the routers in max-metric",
                      .api_help = "Also list the links at 65535 with no flag, and the routers in max-metric",
                      .read = set_flag<&Query::costed_out>},
                     check_parameter("Exit with status 1 unless every row is drained and the input is whole",
                                     "Answer with status 409 unless the links may be pulled"),
                     {.name = "link",
                      .value_name = "A:B[:LOCAL]",
                      .help = "Only the links between these routers, or this router and LAN. With --check, each must "
                              "be listed and drained",
                      .api_help = "A:B or A:B:LOCAL: only the links between two routers, or a router and a LAN",
                      .read = read_link},
                     wait_parameter("With --check on a service, keep asking for this long, even while it restarts",
                                    /*needs=*/"check"),
                     summary_parameter("Count the links by state")},
      .shapes = {drain_columns({}), drain_columns({.summary = true}), drain_columns({.costed_out = true}),
                 drain_columns({.summary = true, .costed_out = true})},
      .answer = answer_drains,
      .is_check = true,
      .load = load_of_drains};
}

}  // namespace weir::query
