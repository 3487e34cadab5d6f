// The ranking of links, and paths.
#include "query/path_report.hpp"
#include "query/ranking_report.hpp"
#include "service/http/call.hpp"

namespace weir::http {

void get_each_link(Call& call) {
  const listings::Selection selection = call.select();
  std::vector<Root> roots = listings::ranking_roots(selection, call.query);
  call.warn(selection.gaps());
  call.warn(selection.old_sides());
  call.stream([selection, query = call.query, roots = std::move(roots)](const listings::Sink& sink, Output& output) {
    const RankingOptions options{.routing = selection.routing(),
                                 .progress = [&](double /*done*/) { output.require_client(); }};
    listings::write_ranking(query, selection, rank_links(selection.engine(), roots, options), sink);
  });
}

void get_path(Call& call) {
  const listings::Selection selection = call.select();
  listings::PathReport report(selection, call.query);
  call.warn(selection.gaps());
  call.warn(report.warnings());
  call.note(report.notes());
  call.reply.headers.emplace(header::kCheck, report.found() ? "passed" : "failed");
  call.stream([report = std::move(report)](const listings::Sink& sink, Output& /*output*/) { report.write(sink); });
}

}  // namespace weir::http
