#include "query/directory.hpp"

#include <fmt/format.h>

namespace weir::query {
namespace {

/// The domains are in order.
std::optional<InstanceId> sole_instance_of(std::span<const DomainId> domains) {
  if (domains.empty() || domains.front().instance != domains.back().instance) return std::nullopt;
  return domains.front().instance;
}

}  // namespace

Directory::Directory(const EngineView& view, std::vector<DomainId> domains, Lists lists)
    : Directory(std::move(lists), view.host_names(sole_instance_of(domains))) {
  view_ = &view;
  domains_ = std::move(domains);
}

Directory::Directory(Lists lists, std::shared_ptr<const HostNamesByDomain> host_names)
    : lists_(std::move(lists)),
      host_names_(host_names ? std::move(host_names) : std::make_shared<HostNamesByDomain>()) {
  std::erase_if(lists_, [](const auto& list) { return list == nullptr || list->all().empty(); });
}

bool Directory::empty() const { return lists_.empty() && host_names_->empty(); }

std::string_view Directory::name_of(RouterId router, DomainId domain) const {
  for (const auto& list : lists_) {
    if (const std::string_view name = list->of(router); !name.empty()) return name;
  }
  // Instances reuse router IDs. Within one, a router may give its name in one protocol alone.
  std::string_view name;
  for (auto at = host_names_->lower_bound({domain.instance});
       at != host_names_->end() && at->first.instance == domain.instance; ++at) {
    const auto found = at->second->by_router.find(router);
    if (found != at->second->by_router.end() && (name.empty() || at->first == domain)) name = found->second;
  }
  return name;
}

RouterNamer Directory::namer(DomainId domain) const {
  return [this, domain](RouterId router) {
    const std::string_view name = name_of(router, domain);
    return name.empty() ? to_string(router) : std::string(name);
  };
}

void Directory::for_each_name(const std::function<void(RouterId, const std::string&)>& visit) const {
  for (const auto& list : lists_) {
    for (const auto& [router, name] : list->all()) visit(router, name);
  }
  for (const auto& entry : *host_names_) {
    for (const auto& [name, router] : entry.second->by_name) visit(router, name);
  }
}

bool Directory::is_in_database(RouterId router) const {
  return std::ranges::any_of(domains_, [&](DomainId domain) { return view_->has_router(domain, router); });
}

RouterId Directory::router(std::string_view word) const {
  if (const auto id = parse_dotted_quad(word)) return RouterId{*id};
  std::vector<std::set<RouterId>> claims;
  claims.reserve(lists_.size() + 1);
  for (const auto& list : lists_) claims.push_back(list->routers_named(word));
  std::set<RouterId>& from_lsas = claims.emplace_back();
  for (const DomainId domain : domains_) {
    const auto named = host_names_->find(domain);
    if (named == host_names_->end()) continue;
    const auto& table = named->second;
    for (auto [at, end] = table->by_name.equal_range(import::lower_case(word)); at != end; ++at) {
      from_lsas.insert(at->second);
    }
  }
  std::erase_if(claims, [](const std::set<RouterId>& routers) { return routers.empty(); });
  if (claims.empty()) {
    throw std::invalid_argument(import::excerpt(word) + (empty()
                                                             ? " is not a router ID, such as 10.0.0.1"
                                                             : " is neither a router ID nor a name that weir knows"));
  }
  std::vector<RouterId> routers;
  for (auto list = claims.begin(); list != claims.end() && routers.empty(); ++list) {
    std::ranges::copy_if(*list, std::back_inserter(routers), [&](RouterId router) { return is_in_database(router); });
  }
  const bool known = !routers.empty();
  if (!known) routers.assign(claims.front().begin(), claims.front().end());
  if (routers.size() == 1) return routers.front();
  throw std::invalid_argument(fmt::format("{} is the name of several routers, {}: {}. Give the ID",
                                          import::excerpt(word),
                                          known ? "which are all in the database" : "none of which is in the database",
                                          list_routers(routers, routers.size(), router_id_text)));
}

}  // namespace weir::query
