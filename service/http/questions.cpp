// The ranking of links, and paths.
#include "query/path_report.hpp"
#include "query/ranking_report.hpp"
#include "service/http/call.hpp"

namespace weir::http {

void get_each_link(Call& call) {
  const query::Selection selection = call.select();
  std::vector<Root> roots = query::ranking_roots(selection, call.query);
  call.warn(selection.gaps());
  call.warn(selection.old_sides());
  call.stream([selection, query = call.query, roots = std::move(roots)](const query::Sink& sink, Output& output) {
    const RankingOptions options{.routing = selection.routing(),
                                 .progress = [&](double /*done*/) { output.require_client(); }};
    query::write_ranking(query, selection, rank_links(selection.engine(), roots, options), sink);
  });
}

void get_path(Call& call) {
  const query::Selection selection = call.select();
  query::PathReport report(selection, call.query);
  call.warn(selection.gaps());
  call.warn(report.warnings());
  call.note(report.notes());
  call.reply.headers.emplace(header::kCheck, report.found() ? "passed" : "failed");
  call.stream([report = std::move(report)](const query::Sink& sink, Output& /*output*/) { report.write(sink); });
}

}  // namespace weir::http
