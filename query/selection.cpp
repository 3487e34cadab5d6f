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

Selection::Selection(const Engine& engine, const DomainFilter& filter, const RoutingOptions& routing,
                     Provenance provenance)
    : engine_(&engine),
      filter_(filter),
      routing_(routing),
      ospfv2_only_(routing.topology != 0),
      provenance_(std::make_shared<const Provenance>(std::move(provenance))) {
  choose_domains();
}

void Selection::choose_domains() {
  domains_.clear();
  left_out_.clear();
  for (const DomainId domain : engine_->domains()) (admits(domain) ? domains_ : left_out_).push_back(domain);
  names_ = std::make_shared<const Directory>(*engine_, domains_, provenance_->names);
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
  return std::ranges::any_of(domains_, [&](DomainId domain) { return engine_->has_routers(domain); });
}

std::optional<std::string> Selection::all_left_out() const {
  if (!domains_.empty() || left_out_.empty()) return std::nullopt;
  std::vector<std::string> names;
  for (const DomainId domain : left_out_) {
    if (names.size() < kMostInAMessage) names.push_back(name_of(domain));
  }
  return fmt::format("{}", fmt::join(names, ", "));
}

std::vector<Root> Selection::roots(const Query& query) const {
  std::vector<Root> roots;
  std::set<RouterId> found;
  for (const DomainId domain : domains_) {
    std::set<RouterId> taken;
    // All the roots are looked up in one call, since each call may have to wait for a batch.
    engine_->read_domain(domain, [&](const spf::Domain& state) {
      for (const RouterId router : query.all_roots ? state.routers() : query.roots) {
        if (!state.has_router(router) || !taken.insert(router).second) continue;
        roots.push_back({router, domain, query.metrics});
      }
    });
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
    if (const auto cause = engine_->gap(domain, router))
      return NotFound(fmt::format("unknown root {}: {}", to_string(router), *cause));
    if (known.empty()) known = engine_->routers(domain);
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
    for (const std::string& gap : engine_->gaps(domain)) warnings.push_back(incomplete(domain, gap));
    for (const spf::Restart& restart : engine_->restarts(domain)) warnings.push_back(may_be_old(domain, restart));
  }
  return import::without_repeats(warnings);
}

std::vector<std::string> Selection::gaps(std::span<const Root> roots) const {
  std::vector<std::string> warnings;
  for (const Root& root : roots) {
    const auto gap = engine_->gap(root.domain, root.router);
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
  for (const auto& entry : by_domain) {
    std::set<RouterId> old;
    engine_->read_domain(entry.first, [&](const spf::Domain& domain) {
      for (const auto& area : domain.areas()) {
        std::optional<spf::FarSide> far_side;
        for (const RouterId router : entry.second) {
          const auto vertex = area->find_router(router);
          if (vertex && !far_side) far_side.emplace(*area, full_neighbors(entry.first));
          if (vertex && far_side->contains(*vertex)) old.insert(router);
        }
      }
    });
    if (!old.empty()) warnings.push_back(beyond_partition(entry.first, old));
  }
  return warnings;
}

std::vector<std::string> Selection::old_sides() const {
  std::vector<std::string> warnings;
  for (const DomainId id : domains_) {
    std::set<RouterId> old;
    engine_->read_domain(id, [&](const spf::Domain& domain) {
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
