// `weir whatif --each-link`: every link, ranked by the harm that its loss would do.
#include <fmt/format.h>

#include "engine/link_ranking.hpp"
#include "query/context.hpp"
#include "query/parameters.hpp"
#include "query/rows.hpp"
#include "spf/graph/domain.hpp"

namespace weir::query {
namespace {

Columns ranking_columns() {
  return {{"router", Type::router},   {"neighbor", Type::router},     {"local", Type::text, kOrNull},
          {"cut_off", Type::integer}, {"routes_lost", Type::integer}, {"routes_moved", Type::integer},
          {"area", Type::text}};
}

/// If the query names no root, every router is a root. Throws BadQuestion if the ranking would take hours.
std::vector<Root> ranking_roots(const Selection& selection, Query query) {
  query.all_roots |= query.roots.empty();
  std::vector<Root> roots = selection.roots(query);
  std::map<DomainId, std::uint64_t> counts;
  for (const Root& root : roots) ++counts[root.domain];
  std::uint64_t trials = 0;
  for (const auto& entry : counts) {
    selection.view().read_domain(entry.first, [&](const spf::Domain& domain) {
      for (const auto& area : domain.areas()) trials += entry.second * area->graph().arc_count() / 2;
    });
  }
  constexpr std::uint64_t kMostTrials = 1'000'000'000;
  if (trials <= kMostTrials) return roots;
  throw BadQuestion(fmt::format("each link from {} roots makes {} trials, and the limit is {}: name fewer roots",
                                roots.size(), trials, kMostTrials));
}

void write_ranking(const Query& query, const Selection& selection, std::span<const LinkImpact> harms,
                   const Sink& sink) {
  Listing listing = selection.listing(query.format, ranking_columns(), sink);
  for (const LinkImpact& harm : harms) {
    add_link_name(listing, harm.link, harm.domain)
        .number(harm.cut_off)
        .number(harm.routes_lost)
        .number(harm.routes_moved);
    listing.quad(raw(harm.link.area)).end_row(harm.domain);
  }
  listing.close();
}

Answer answer_each_link(Context& context) {
  const Selection selection = context.selection();
  selection.hold();
  context.warn(selection.gaps());
  std::vector<Root> roots = ranking_roots(selection, context.query());
  context.warn(selection.old_sides());
  const unsigned threads = reserve_ranking(selection.view(), roots, context.threads());
  return {.write = [selection, query = context.query(), roots = std::move(roots), threads](Output& output) {
    output.begin_stage("failing each link");
    const RankingOptions options{threads, [&](double done) { output.set_progress(done); },
                                 [&] { output.require_reader(); }};
    const std::vector<LinkImpact> harms = rank_links(selection.view(), roots, options);
    output.begin_stage("writing");
    write_ranking(query, selection, harms, output.sink());
  }};
}

}  // namespace

Declaration declare_each_link() {
  return {.name = "whatif/each-link",
          .api_help = "Every link, ranked by what its loss would cut off or move",
          .parameters = {root_parameter("A router. Default: all", {}, /*required=*/false), metrics_parameter()},
          .shapes = {ranking_columns()},
          .answer = answer_each_link,
          .load = [](const Query& /*query*/) { return Load::trial; },
          .post = Declaration::Post::preferred};
}

}  // namespace weir::query
