// What-ifs and paths.
#include "tools/http/call.hpp"
#include "tools/http/parameters.hpp"
#include "tools/listings/path_report.hpp"
#include "tools/listings/ranking_report.hpp"
#include "tools/listings/what_if_report.hpp"

namespace weir::http {

void get_what_if(Call& call) {
  const listings::Selection selection = call.select();
  listings::WhatIfReport report(selection, call.query);
  call.warn(selection.gaps());
  call.warn(selection.gaps(report.roots()));
  call.note(report.notes());
  call.stream([report = std::move(report)](const listings::Sink& sink, Output& output) {
    report.write(sink, [&](double /*done*/) { output.require_client(); });
  });
}

void post_what_if(Call& call) {
  call.request.parameters.merge(parameters_in_body(call.request.body, kWhatIfBody));
  call.query = query_of(call.request.parameters);
  get_what_if(call);
}

void get_each_link(Call& call) {
  const listings::Selection selection = call.select();
  std::vector<Root> roots = listings::ranking_roots(selection, call.query);
  call.warn(selection.gaps());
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
  call.note(report.notes());
  call.reply.headers.emplace(header::kCheck, report.found() ? "passed" : "failed");
  call.stream([report = std::move(report)](const listings::Sink& sink, Output& /*output*/) { report.write(sink); });
}

}  // namespace weir::http
