#include "query/rows.hpp"
#include "tools/weir/commands.hpp"

namespace weir::cli {

int print_links(const Arguments& arguments, Input& input) {
  input.load();
  input.require_routers();
  input.report_gaps();
  const Selection selection = input.selection();
  input.warn(selection.old_sides());
  Listing listing = selection.listing(arguments.format, link_columns());
  input.progress().begin("writing");
  for (const DomainId domain : selection.domains()) {
    const std::vector<LinkStatus> links = input.engine().links(domain, arguments.metrics);
    input.progress().before_output();
    list_links(listing, domain, links);
  }
  listing.close();
  return kSuccess;
}

}  // namespace weir::cli
