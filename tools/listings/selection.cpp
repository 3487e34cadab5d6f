#include "tools/listings/selection.hpp"

#include <fmt/format.h>

#include <set>

#include "spf/domain.hpp"

namespace weir::listings {
namespace {

constexpr std::size_t kMostNamed = 5;
constexpr std::string_view kIncomplete = "the answer is incomplete: ";

std::string name_of(DomainId domain) {
  return fmt::format("{} in instance {}", to_string(domain.protocol), raw(domain.instance));
}

}  // namespace

Selection::Selection(const Engine& engine, const DomainFilter& filter, const RoutingOptions& routing,
                     const import::DumpSet* dumps)
    : engine_(&engine), filter_(filter), routing_(routing), dumps_(dumps) {
  for (const DomainId domain : engine.domains()) (admits(domain) ? domains_ : left_out_).push_back(domain);
}

bool Selection::admits(DomainId domain) const {
  return filter_.admits(domain) && (domain.protocol == Protocol::ospfv2 || routing_.topology == 0);
}

bool Selection::has_routers() const {
  return std::ranges::any_of(domains_, [&](DomainId domain) { return engine_->has_routers(domain); });
}

std::optional<std::string> Selection::all_left_out() const {
  if (!domains_.empty() || left_out_.empty()) return std::nullopt;
  std::vector<std::string> names;
  for (const DomainId domain : left_out_) {
    if (names.size() < kMostNamed) names.push_back(name_of(domain));
  }
  return fmt::format("{}", fmt::join(names, ", "));
}

std::vector<Root> Selection::roots(const Query& query) const {
  std::vector<Root> roots;
  std::set<RouterId> found;
  for (const DomainId domain : domains_) {
    std::set<RouterId> taken;
    // In one reading, since each may have to wait for a batch.
    engine_->read_domain(domain, [&](const spf::Domain& own) {
      for (const RouterId router : query.all_roots ? own.routers() : query.roots) {
        if (!own.has_router(router) || !taken.insert(router).second) continue;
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
  for (std::size_t at = 0; at < std::min(known.size(), kMostNamed); ++at) shown.push_back(to_string(known[at]));
  if (shown.size() < known.size()) shown.emplace_back("...");
  return NotFound(fmt::format(
      "unknown root {}: the input has no Router-LSA of it. Either the ID is wrong or its area is not in it{}{}",
      to_string(router), shown.empty() ? "" : ". Its routers are ", fmt::join(shown, ", ")));
}

std::vector<std::string> Selection::gaps() const {
  std::vector<std::string> warnings;
  for (const DomainId domain : domains_) {
    for (const std::string& gap : engine_->gaps(domain))
      warnings.push_back(fmt::format("{}{}{}", kIncomplete, heading(domain), gap));
  }
  return warnings;
}

std::vector<std::string> Selection::gaps(std::span<const Root> roots) const {
  std::vector<std::string> warnings;
  for (const Root& root : roots) {
    if (const auto gap = engine_->gap(root.domain, root.router))
      warnings.push_back(fmt::format("{}{}{}: {}", kIncomplete, heading(root.domain), to_string(root.router), *gap));
  }
  return warnings;
}

std::string Selection::heading(DomainId domain) const { return domains_.size() > 1 ? name_of(domain) + ": " : ""; }

}  // namespace weir::listings
