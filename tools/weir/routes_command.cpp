#include <tbb/info.h>

#include "query/rows.hpp"
#include "tools/weir/commands.hpp"

namespace weir::cli {

int print_routes(const Arguments& arguments, Input& input) {
  input.load();
  input.require_routers();
  const Selection selection = input.selection();
  const std::vector<Root> roots = selection.roots(query_for(arguments, selection));
  input.report_gaps();
  input.warn(selection.gaps(roots));

  Listing listing = selection.listing(arguments.format, route_columns(arguments.summary));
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
    for (const Root& root : group) list_routes(listing, root, input.engine().routes(root), arguments.summary);
    input.engine().unwatch(group);
  }
  listing.close();
  return kSuccess;
}

}  // namespace weir::cli
