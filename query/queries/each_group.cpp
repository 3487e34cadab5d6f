// `weir whatif --each-group`: every fibre, PE or other group of links, ranked by the harm that its loss would do.
#include <fmt/format.h>

#include "base/sort_unique.hpp"
#include "query/link_choice.hpp"
#include "query/parameters.hpp"
#include "query/ranking_query.hpp"

namespace weir::query {
namespace {

/// Each group as a query that fails its links, so that they are matched as `--fail` would match them.
using LinkGroups = std::map<std::string, Query>;

Columns each_group_columns() { return ranking_columns({{"group", Type::text}, {"links", Type::integer}}); }

void add_ranked_group(Listing& listing, const RankedFailure& failure) {
  add_harm_cells(listing.text(failure.group).number(failure.link_count), failure.harm);
}

LinkGroups read_groups(const ParameterValues& given, const Selection& selection) {
  LinkGroups groups;
  for (const ParameterValue& value : given.all) {
    if (value.name != "group") continue;
    const std::size_t sign = value.text.rfind('=');
    const std::string name = value.text.substr(0, sign);
    const auto is_control = [](unsigned char letter) { return std::iscntrl(letter) != 0; };
    if (sign == std::string::npos || name.empty() || std::ranges::any_of(name, is_control))
      throw BadQuestion(value.origin + ": give a group's name and one of its links, as in north=A:B");
    Query link;
    const Parameter reader{.name = value.name, .read = read_link};
    read_values({&reader, 1}, std::array{ParameterValue{value.name, value.text.substr(sign + 1), value.origin}},
                selection.router_names(), link);
    groups[name].changes.push_back({LinkAction::fail, link.links.front()});
  }
  return groups;
}

void require_shared_risk_groups(const Selection& selection) {
  bool found = false;
  for (const DomainId id : selection.domains()) {
    selection.view().read_domain(
        id, [&](const spf::Domain& domain) { found = found || !spf::each_shared_risk_group(domain).empty(); });
  }
  if (!found) {
    throw BadQuestion(
        "no TE LSA puts a link in a shared-risk group. Name the groups with --circuits FILE, or with group=NAME=A:B");
  }
}

std::vector<spf::Failure> failures_of(const LinkGroups& groups, const spf::Domain& domain, DomainId id) {
  if (groups.empty()) return spf::each_shared_risk_group(domain);
  std::vector<spf::Failure> failures;
  for (const auto& [name, query] : groups) {
    spf::Failure failure{.group = name};
    for (const spf::LinkChange& change : proposal_in(domain, id, query).links) {
      const spf::Graph& graph = domain.area(change.cable.area).graph();
      if (graph.arc(change.cable.arc(graph)).live) failure.links.push_back(from_first_end(graph, change.cable));
    }
    sort_unique(failure.links);
    if (!failure.links.empty()) failures.push_back(std::move(failure));
  }
  return failures;
}

Answer answer_each_group(Context& context) {
  const Selection selection = context.selection();
  selection.hold();
  LinkGroups groups = read_groups(context.given(), selection);
  if (groups.empty()) require_shared_risk_groups(selection);
  for (const auto& entry : groups) require_changed_links(selection, entry.second);
  auto failures = [groups = std::move(groups)](const spf::Domain& domain, DomainId id) {
    return failures_of(groups, domain, id);
  };
  return answer_ranking(context, {"failing each group", std::move(failures), each_group_columns(), add_ranked_group});
}

}  // namespace

Declaration declare_each_group() {
  Declaration declaration =
      declare_ranking("whatif/each-group", "Every group of links, ranked by what its loss would cut off or move",
                      each_group_columns(), answer_each_group);
  declaration.parameters.push_back(
      {.name = "group",
       .help = "NAME=A:B or NAME=A:B:LOCAL puts a link in a group. Default: the TE LSAs' shared-risk groups",
       .repeatable = true,
       .body_name = "groups"});
  return declaration;
}

}  // namespace weir::query
