#include <fmt/format.h>

#include "tools/cli/commands.hpp"
#include "tools/cli/listing.hpp"

namespace weir::cli {
namespace {

void list_drains(Listing& listing, DomainId domain, std::span<const Drain> drains) {
  for (const Drain& drain : drains) {
    listing.quad(raw(drain.link.router)).quad(drain.link.neighbor).text(to_string(drain.link.local));
    listing.text(to_string(drain.state)).quad(raw(drain.link.area)).text(explain(drain)).end_row(domain);
  }
}

void count_drains(Listing& listing, DomainId domain, std::span<const Drain> drains) {
  for (const DrainState state : {DrainState::drained, DrainState::in_use, DrainState::last_resort}) {
    listing.text(to_string(state)).number(static_cast<std::uint64_t>(std::ranges::count(drains, state, &Drain::state)));
    listing.end_row(domain);
  }
}

}  // namespace

int print_drains(const Arguments& arguments, Input& input) {
  input.load();
  input.require_lsas();
  const bool whole = input.report_gaps();
  Listing listing(
      arguments.format,
      arguments.summary ? Columns{"state", "links"} : Columns{"router", "neighbor", "local", "state", "area", "reason"},
      input.domain_columns());
  std::size_t flagged = 0;
  std::ptrdiff_t used = 0;
  for (const DomainId domain : input.domains()) {
    input.progress().begin("computing drain states");
    const std::vector<Drain> drains = input.engine().drains(domain);
    flagged += drains.size();
    used += std::ranges::count_if(drains, [](const Drain& drain) { return drain.state != DrainState::drained; });
    input.progress().begin("writing");
    input.progress().before_output();
    (arguments.summary ? count_drains : list_drains)(listing, domain, drains);
  }
  listing.close();
  if (flagged == 0) input.progress().say("no link carries the graceful-shutdown sub-TLV");
  if (!arguments.check || (used == 0 && whole)) return kSuccess;
  input.progress().say(used != 0 ? fmt::format("check failed: {} of {} links are not drained", used, flagged)
                                 : "check failed: the database is incomplete");
  return kCheckFailed;
}

}  // namespace weir::cli
