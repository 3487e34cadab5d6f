// `/api/v1/lookup`: the route that one router uses for one address.
#include "query/context.hpp"
#include "query/parameters.hpp"
#include "query/rows.hpp"

namespace weir::query {
namespace {

Answer answer_lookup(Context& context) {
  if (context.query().all_roots) throw BadQuestion("root: a look-up needs a router ID. /api/v1/costs takes 'all'");
  const Address address = addresses_in(context.given(), "address").front();
  const Selection selection = context.selection();
  const std::vector<Root> roots = selection.roots(context.query());
  context.warn(selection.old_roots(roots));
  const auto write = [selection, roots, address, format = context.query().format](Output& output) {
    Listing listing = selection.listing(format, route_columns(), output.sink());
    for (const Root& root : roots) {
      if (address.family != family_of(root.domain.protocol)) continue;
      if (const auto route = selection.view().longest_match(root, address)) list_routes(listing, root, {&*route, 1});
    }
    listing.close();
  };
  return {.streamed = false, .write = write};
}

}  // namespace

Declaration declare_lookup() {
  Parameter root = root_parameter("A router's ID or name", {}, /*required=*/true);
  root.repeatable = false;
  return {.name = "lookup",
          .api_help = "The longest match for an address: no row if there is no route",
          .parameters = {root, {.name = "address", .help = "IPv4 or IPv6", .required = true}, metrics_parameter()},
          .shapes = {route_columns()},
          .answer = answer_lookup,
          .load = [](const Query& /*query*/) { return Load::look_up; },
          .is_brief = true,
          .post = Declaration::Post::never};
}

}  // namespace weir::query
