// The parameters that several queries share, and the readers of their values.
#pragma once

#include "query/declaration.hpp"

namespace weir::query {

/// `--root ID|all`, which is repeatable.
Parameter root_parameter(std::string_view help, std::string_view api_help, bool required);
Parameter metrics_parameter();
Parameter summary_parameter(std::string_view help, std::string_view api_help = {}, std::string_view excludes = {});
Parameter check_parameter(std::string_view help, std::string_view api_help);
Parameter accept_loss_parameter();

// These are for the command only.
/// `--NAME FILE` gives values of the parameter `lists`.
Parameter list_file_parameter(std::string_view name, std::string_view lists, std::string_view help);
Parameter rfc1583_parameter();
/// `--wait` makes the command repeat a check on a service until it passes.
Parameter wait_parameter(std::string_view help, std::string_view needs = {});
/// `--maintain` names groups of links in the sheet that `--circuits` gives. Each link becomes a value of `shutdown`, or
/// of `link` in a query that has no `shutdown`.
Parameter maintain_parameter(std::string_view help, std::string_view group);
Parameter circuits_parameter(std::string_view needs = "maintain");

/// Appends the parameters that describe a change to the network, such as `--shutdown` and `--fail`, and those that
/// choose how routes are computed after it.
Parameters with_change_parameters(Parameters parameters);

/// A Parameter::read for a flag that sets one member of the Query.
template <bool Query::*Member>
void set_flag(const ParameterValue& /*value*/, const RouterNames& /*names*/, Query& query) {
  query.*Member = true;
}

// These throw std::invalid_argument.
/// Adds `A:B[:LOCAL]` to Query::links.
void read_link(const ParameterValue& value, const RouterNames& names, Query& query);
/// `[INSTANCE/]A`.
LinkChoice parse_router_choice(const ParameterValue& value, const RouterNames& names);
/// Decimal, or hexadecimal after 0x.
std::uint32_t parse_number(std::string_view text, std::uint32_t least, std::uint32_t most);

/// The values of a parameter that holds IPv4 or IPv6 addresses. Throws BadQuestion.
std::vector<Address> addresses_in(const ParameterValues& values, std::string_view name);

/// Admits the route changes that can bear on the values of `nexthop`, or every change if there are none.
class NextHopFilter {
 public:
  /// Throws BadQuestion.
  explicit NextHopFilter(const ParameterValues& values);
  bool admits(const Prefix& prefix) const;

 private:
  /// Sorted.
  std::vector<Address> next_hops_;
};

}  // namespace weir::query
