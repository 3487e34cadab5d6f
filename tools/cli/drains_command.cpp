#include <fmt/format.h>

#include "tlv/lsa_v3.hpp"
#include "tlv/names.hpp"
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

/// The draft whose shutdown the LSA seems to hold.
std::string_view draft_in(const StoredLsa& stored) {
  using namespace tlv;
  const auto& [key, lsa, age] = stored;
  const std::string_view name = lsa_name(version_of(key.protocol), key.type, key.id);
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

std::string draft_hint(Input& input) {
  std::string hint;
  input.engine().for_each_lsa([&](const StoredLsa& stored) {
    if (!hint.empty() || !input.selected(stored.key.domain()) || draft_in(stored).empty()) return;
    hint = fmt::format(", but {} seems to use a draft's: see --dialect {}", to_string(stored.key.router),
                       draft_in(stored));
  });
  return hint;
}

}  // namespace

int print_drains(const Arguments& arguments, Input& input) {
  input.load();
  input.require_routers();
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
  if (flagged == 0) input.progress().say("no link carries the graceful-shutdown sub-TLV" + draft_hint(input));
  if (!arguments.check || (used == 0 && whole)) return kSuccess;
  input.progress().say(used != 0 ? fmt::format("check failed: {} of {} links are not drained", used, flagged)
                                 : "check failed: the input is not whole, as the warnings say");
  return kCheckFailed;
}

}  // namespace weir::cli
