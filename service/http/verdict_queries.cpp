// The answers that a maintenance hangs on: checks, drain states and what-ifs.
#include "query/check_rows.hpp"
#include "query/drain_rows.hpp"
#include "query/what_if_rows.hpp"
#include "service/http/call.hpp"

namespace weir::http {
namespace {

/// Why no check can pass, whatever it is about.
std::optional<std::string> why_nothing_passes(const Answers& answers) {
  if (answers.lost_input) return std::string(query::kInputNotWhole);
  return answers.only_gaps ? std::nullopt : why_not_ready(answers);
}

/// The service must be ready both before and after a verdict is worked out, and must first apply all that it has heard.
class Readiness {
 public:
  explicit Readiness(const Call& call) : service_(call.sources.service), doubt_(why_nothing_passes(call.answers)) {
    if (!doubt_) service_.live().catch_up();
  }

  bool was_ready() const { return !doubt_; }
  /// Call it once the verdict is there.
  std::optional<std::string> doubt() const { return doubt_ ? doubt_ : why_nothing_passes(service_.answers()); }

 private:
  service::ServiceView& service_;
  std::optional<std::string> doubt_;
};

query::CheckReport judge(const Call& call, const Readiness& readiness) {
  const query::Selection selection = call.selection().in_every_topology();
  if (readiness.was_ready() && !selection.has_routers()) call.select();
  const auto now = call.answers.from_files ? std::nullopt : std::optional(call.answers.engine->clock());
  try {
    return query::CheckReport::of_equipment(selection, call.query, now);
  } catch (const query::NotFound&) {
    // What a database that is not ready lacks may yet come.
    if (readiness.was_ready()) throw;
    return query::CheckReport::of_nothing(selection);
  }
}

}  // namespace

void get_check(Call& call) {
  const Readiness readiness(call);
  query::CheckReport report = judge(call, readiness);
  if (const auto doubt = readiness.doubt()) report.add_doubt(*doubt);
  call.note(report.notes());
  call.give_verdict(query::first_reason(report.reasons()));
  if (report.only_unsettled()) call.reply.headers.emplace(header::kSettling, "true");
  call.stream([query = call.query, report = std::move(report)](const query::Sink& sink, Output& /*output*/) {
    query::write_check(query, report, sink);
  });
}

void get_drains(Call& call) {
  const std::optional<Readiness> readiness = call.query.check ? std::optional(Readiness(call)) : std::nullopt;
  const query::Selection selection = readiness && !readiness->was_ready() ? call.selection() : call.select();
  query::DrainReport report = query::judge_drains(selection, call.query);
  // A script that waits at the gate of one link must not pay for a look at the whole database.
  call.warn(readiness && !call.query.links.empty() ? report.gaps : selection.gaps());
  if (readiness) {
    const std::optional<std::string> doubt = readiness->doubt();
    call.give_verdict(doubt ? doubt : report.objection);
  }
  if (report.needs_note()) {
    call.reply.headers.emplace(header::kNote, std::string(query::kNoneFlagged) + hint_for_no_rows(call.query));
  }
  call.stream([selection, query = call.query, report = std::move(report)](const query::Sink& sink, Output& /*output*/) {
    query::write_drains(query, selection, report, sink);
  });
}

void get_what_if(Call& call) {
  const std::optional<Readiness> readiness = call.query.check ? std::optional(Readiness(call)) : std::nullopt;
  const query::Selection selection = call.select();
  query::WhatIfReport report(selection, call.query);
  if (const auto doubt = readiness ? readiness->doubt() : why_nothing_passes(call.answers)) report.add_doubt(*doubt);
  call.warn(selection.gaps());
  call.warn(selection.gaps(report.roots()));
  call.warn(report.warnings());
  call.note(query::what_if_notes(report));
  if (readiness) call.give_verdict(query::first_reason(report.reasons()));
  call.stream([report = std::move(report)](const query::Sink& sink, Output& output) {
    query::write_what_if(report, sink, [&](double /*done*/) { output.require_client(); });
  });
}

}  // namespace weir::http
