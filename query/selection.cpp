#include "query/selection.hpp"

#include <fmt/format.h>

#include <set>

#include "import/repeats.hpp"
#include "spf/graph/domain.hpp"

namespace weir::query {
namespace {

constexpr std::size_t kMostInAMessage = 5;

std::string name_of(DomainId domain) {
  return fmt::format("{} in instance {}", to_string(domain.protocol), raw(domain.instance));
}

}  // namespace

Selection::Selection(std::shared_ptr<const EngineView> view, const DomainFilter& filter, const RoutingOptions& routing,
                     Provenance provenance)
    : view_(std::move(view)),
      filter_(filter),
      routing_(routing),
      ospfv2_only_(routing.topology != 0),
      provenance_(std::make_shared<const Provenance>(std::move(provenance))) {
  choose_domains();
}

void Selection::choose_domains() {
  domains_ = view_->domains(filter_.instance);
  std::erase_if(domains_, [&](DomainId domain) { return !admits(domain); });
  names_ = std::make_shared<const Directory>(*view_, domains_, provenance_->names);
}

Selection Selection::in_every_topology() const {
  Selection wider = *this;
  if (std::exchange(wider.ospfv2_only_, false)) wider.choose_domains();
  return wider;
}

bool Selection::admits(DomainId domain) const {
  return filter_.admits(domain) && (domain.protocol == Protocol::ospfv2 || !ospfv2_only_);
}

std::span<const spf::FullNeighbor> Selection::full_neighbors(DomainId domain) const {
  const auto found = provenance_->full_neighbors.find(domain);
  return found != provenance_->full_neighbors.end() ? found->second : std::span<const spf::FullNeighbor>();
}

bool Selection::has_routers() const {
  return std::ranges::any_of(domains_, [&](DomainId domain) { return view_->has_routers(domain); });
}

void Selection::hold() const {
  for (const DomainId domain : domains_) view_->hold(domain);
}

std::optional<std::string> Selection::all_left_out() const {
  std::vector<DomainId> left_out = domains_.empty() ? view_->domains() : std::vector<DomainId>();
  std::erase_if(left_out, [&](DomainId domain) { return admits(domain); });
  if (left_out.empty()) return std::nullopt;
  std::vector<std::string> names;
  for (const DomainId domain : left_out) {
    if (names.size() < kMostInAMessage) names.push_back(name_of(domain));
  }
  return fmt::format("{}", fmt::join(names, ", "));
}

std::vector<Root> Selection::roots(const Query& query) const {
  std::vector<Root> roots;
  std::set<RouterId> found;
  for (const DomainId domain : domains_) {
    std::set<RouterId> taken;
    if (query.all_roots) view_->hold(domain);
    for (const RouterId router :
         query.all_roots ? view_->routers(domain) : view_->find_roots(domain, query.roots, query.metrics)) {
      if (taken.insert(router).second) roots.push_back({router, domain, query.metrics});
    }
    found.merge(taken);
  }
  for (const RouterId router : query.roots) {
    if (!found.contains(router)) throw unknown_root(router);
  }
  return roots;
}

NotFound Selection::unknown_root(RouterId router) const {
  std::vector<RouterId> known;
  for (const DomainId domain : domains_) {
    if (const auto cause = view_->gap(domain, router))
      return NotFound(fmt::format("unknown root {}: {}", to_string(router), *cause));
    if (known.empty()) known = view_->routers(domain);
  }
  std::vector<std::string> shown;
  for (std::size_t at = 0; at < std::min(known.size(), kMostInAMessage); ++at) shown.push_back(to_string(known[at]));
  if (shown.size() < known.size()) shown.emplace_back("...");
  return NotFound(fmt::format(
      "unknown root {}: the input has no Router-LSA of it. Either the ID is wrong or its area is not in it{}{}",
      to_string(router), shown.empty() ? "" : ". Its routers are ", fmt::join(shown, ", ")));
}

std::vector<std::string> Selection::gaps() const {
  std::vector<std::string> warnings;
  for (const DomainId domain : domains_) {
    for (const std::string& gap : view_->gaps(domain)) warnings.push_back(incomplete(domain, gap));
    for (const spf::Restart& restart : view_->restarts(domain)) warnings.push_back(may_be_old(domain, restart));
  }
  return import::without_repeats(warnings);
}

std::vector<std::string> Selection::gaps(std::span<const Root> roots) const {
  std::vector<std::string> warnings;
  for (const Root& root : roots) {
    const auto gap = view_->gap(root.domain, root.router);
    if (gap) warnings.push_back(incomplete(root.domain, names_->namer(root.domain)(root.router) + ": " + *gap));
  }
  warnings = import::without_repeats(warnings);
  std::ranges::move(old_roots(roots), std::back_inserter(warnings));
  return warnings;
}

std::vector<std::string> Selection::old_roots(std::span<const Root> roots) const {
  std::map<DomainId, std::vector<RouterId>> by_domain;
  for (const Root& root : roots) by_domain[root.domain].push_back(root.router);
  std::vector<std::string> warnings;
  for (const auto& [domain, routers] : by_domain) {
    const auto old = view_->beyond_partition(domain, routers, full_neighbors(domain));
    if (!old) {
      warnings.push_back("the answer may be old: " + heading(domain) +
                         "a link or a router has come or gone, and weir has not yet looked for a partition");
    } else if (!old->empty()) {
      warnings.push_back(beyond_partition(domain, *old));
    }
  }
  return warnings;
}

std::vector<std::string> Selection::old_sides() const {
  std::vector<std::string> warnings;
  for (const DomainId id : domains_) {
    std::set<RouterId> old;
    view_->read_domain_briefly(id, [&](const spf::Domain& domain) {
      for (const auto& area : domain.areas()) {
        const spf::FarSide far_side(*area, full_neighbors(id));
        for (std::uint32_t number = 0; !far_side.empty() && number < area->graph().size(); ++number) {
          const spf::VertexId vertex{number};
          if (area->is_router(vertex) && far_side.contains(vertex)) old.insert(area->router_id(vertex));
        }
      }
    });
    if (!old.empty()) warnings.push_back(beyond_partition(id, old));
  }
  return warnings;
}

std::string Selection::incomplete(DomainId domain, const std::string& gap) const {
  return "the answer is incomplete: " + heading(domain) + gap;
}

std::string Selection::may_be_old(DomainId domain, const spf::Restart& restart) const {
  return "the answer may be old: " + heading(domain) + explain(restart, names_->namer(domain));
}

std::string Selection::beyond_partition(DomainId domain, const std::set<RouterId>& routers) const {
  std::vector<RouterId> first;
  std::copy_n(routers.begin(), std::min(routers.size(), kMostInAMessage), std::back_inserter(first));
  return fmt::format("{}{} {} cut off by a partition, so what is said of that side may be old", heading(domain),
                     list_routers(first, routers.size(), names_->namer(domain)), routers.size() == 1 ? "is" : "are");
}

std::string Selection::heading(DomainId domain) const { return domains_.size() > 1 ? name_of(domain) + ": " : ""; }

}  // namespace weir::query
