#include <fmt/format.h>

#include "query/check_report.hpp"
#include "query/drain_rows.hpp"
#include "query/rows.hpp"
#include "tlv/lsa_v3.hpp"
#include "tlv/names.hpp"
#include "tools/weir/commands.hpp"

namespace weir::cli {
namespace {

/// The draft whose shutdown the LSA seems to hold.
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

std::string why_none_shows(const Selection& selection) {
  if (const auto cause = selection.dumps() != nullptr ? selection.dumps()->hides_shutdowns() : std::nullopt)
    return ", but " + *cause;
  std::string hint;
  lsas_of(selection)([&](const StoredLsa& stored) {
    if (!hint.empty() || draft_in(stored).empty()) return;
    hint = fmt::format(", but {} seems to use a draft's: see --dialect {}", to_string(stored.key.router),
                       draft_in(stored));
  });
  return hint;
}

}  // namespace

int print_drains(const Arguments& arguments, Input& input) {
  input.load();
  input.require_routers();
  input.report_gaps();
  const Selection selection = input.selection();
  input.progress().begin("computing drain states");
  const DrainReport report = judge_drains(selection, query_for(arguments, selection));
  input.progress().begin("writing");
  input.progress().before_output();
  write_drains(arguments, selection, report, write_output);
  if (report.needs_note()) {
    input.progress().say(std::string(kNoneFlagged) + why_none_shows(selection) + hint_for_no_rows(arguments));
  }
  if (!arguments.check || (!report.objection && !input.lost_input())) return kSuccess;
  input.progress().say("check failed: " + report.objection.value_or(std::string(kInputNotWhole)));
  return kCheckFailed;
}

}  // namespace weir::cli
