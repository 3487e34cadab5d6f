#include <cmath>

#include "tlv/names.hpp"
#include "tools/cli/commands.hpp"
#include "tools/cli/listing.hpp"

namespace weir::cli {
namespace {

std::optional<std::uint64_t> bits_a_second(std::optional<float> bytes) {
  constexpr double kMost = 1e18;
  if (!bytes || !(*bytes >= 0 && *bytes < kMost)) return std::nullopt;
  return static_cast<std::uint64_t>(std::llround(8.0 * *bytes));
}

}  // namespace

int print_links(const Arguments& arguments, Input& input) {
  input.load();
  input.require_routers();
  input.report_gaps();
  Listing listing(
      arguments.format,
      {"router", "neighbor", "local", "type", "metric", "state", "te_metric", "bandwidth", "admin_group", "area"},
      input.domain_columns());
  input.progress().begin("writing");
  for (const DomainId domain : input.domains()) {
    const std::vector<LinkStatus> links = input.engine().links(domain, arguments.metrics);
    input.progress().before_output();
    for (const LinkStatus& status : links) {
      const LinkName& link = status.link;
      const tlv::TeLink te = status.te.value_or(tlv::TeLink{});
      listing.quad(raw(link.router)).quad(link.neighbor).text(to_string(link.local)).text(tlv::to_string(link.type));
      listing.number(raw(status.metric)).text(!status.adjacent ? "one-way" : status.shut_down ? "shutdown" : "up");
      listing.number(te.metric).number(bits_a_second(te.max_bandwidth)).number(te.admin_group);
      listing.quad(raw(link.area)).end_row(domain);
    }
  }
  listing.close();
  return kSuccess;
}

}  // namespace weir::cli
