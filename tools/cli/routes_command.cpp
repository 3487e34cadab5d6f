#include <tbb/info.h>

#include <set>

#include "tools/cli/commands.hpp"
#include "tools/cli/route_cells.hpp"

namespace weir::cli {
namespace {

/// In order of domain, and then as the user gave them.
std::vector<Root> find_roots(const Arguments& arguments, Input& input) {
  std::vector<Root> roots;
  std::set<RouterId> found;
  for (const DomainId domain : input.domains()) {
    std::set<RouterId> taken;
    for (const RouterId router : arguments.all_roots ? input.engine().routers(domain) : arguments.roots) {
      if (!input.engine().has_router(domain, router) || !taken.insert(router).second) continue;
      roots.push_back({router, domain, arguments.metrics});
      found.insert(router);
    }
  }
  for (const RouterId router : arguments.roots) {
    if (!found.contains(router)) throw dataplane::InputError(input.unknown_root(router));
  }
  return roots;
}

void list_routes(Listing& listing, const Root& root, std::span<const Route> routes) {
  const std::string router = to_string(root.router);
  for (const Route& route : routes) {
    add_route_cells(listing.text(router).prefix(route.prefix), route);
    listing.end_row(root.domain);
  }
}

void count_routes(Listing& listing, const Root& root, std::span<const Route> routes) {
  listing.quad(raw(root.router)).number(routes.size());
  for (const RouteType type : {RouteType::intra, RouteType::inter, RouteType::ext1, RouteType::ext2}) {
    listing.number(static_cast<std::uint64_t>(std::ranges::count(routes, type, &Route::type)));
  }
  listing.end_row(root.domain);
}

}  // namespace

int print_routes(const Arguments& arguments, Input& input) {
  input.load();
  input.require_routers();
  const std::vector<Root> roots = find_roots(arguments, input);
  input.report_gaps();
  input.report_gaps(roots);

  Listing listing(arguments.format,
                  arguments.summary ? Columns{"root", "routes", "intra", "inter", "ext1", "ext2"}
                                    : Columns{"root", "prefix", "type", "cost", "type2_cost", "nexthops"},
                  input.domain_columns());
  // Enough roots at a time to keep every core busy, and no more, since each has a table in memory.
  const auto group_size = 2 * static_cast<std::size_t>(tbb::info::default_concurrency());
  for (std::size_t done = 0; done < roots.size(); done += group_size) {
    const auto group = std::span(roots).subspan(done, std::min(group_size, roots.size() - done));
    const auto begin = [&](const std::string& stage) {
      input.progress().begin(stage);
      if (roots.size() > group_size)
        input.progress().set_done(static_cast<double>(done) / static_cast<double>(roots.size()));
    };
    begin("computing routes");
    input.engine().watch(group);
    begin("writing");
    input.progress().before_output();
    for (const Root& root : group)
      (arguments.summary ? count_routes : list_routes)(listing, root, input.engine().routes(root));
    input.engine().unwatch(group);
  }
  listing.close();
  return kSuccess;
}

}  // namespace weir::cli
