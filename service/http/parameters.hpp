// Reads a URL's parameters. Everything here throws Error, with status 400 and the parameter at fault.
#pragma once

#include <span>

#include "import/sheets.hpp"
#include "query/query.hpp"
#include "service/http/message.hpp"

namespace weir::http {

struct Parameter {
  enum class Kind : std::uint8_t { text, flag, number };

  std::string_view name;
  std::string_view description;
  /// Empty if the values are not from a list.
  std::vector<std::string_view> choices;
  Kind kind = Kind::text;
  bool required = false;
  /// It may be repeated, or hold a list with commas.
  bool repeatable = false;
};

/// Refuses what is not `accepted`, so that a misspelt parameter is never ignored. Splits lists at their commas.
Fields check_parameters(const Fields& given, std::span<const Parameter> accepted);

/// These take checked parameters.
std::vector<std::string> values_of(const Fields& parameters, const std::string& name);
query::Query query_of(const Fields& parameters, const query::RouterNames& names);
/// Null if the request has brought none.
std::shared_ptr<const import::Names> names_of(const Fields& parameters);
query::DomainFilter filter_of(const Fields& parameters);
std::vector<Address> addresses_of(const Fields& parameters, const std::string& name);

/// A POST's body is a JSON object of lists of strings, each of which stands for a parameter.
struct BodyMember {
  std::string name;
  std::string parameter;
  bool required = false;
};
/// The parameters that a body may have in place of the URL, each with its name there.
constexpr std::array<std::pair<std::string_view, std::string_view>, 9> kBodyMembers{{{"root", "roots"},
                                                                                     {"nexthop", "nexthops"},
                                                                                     {"shutdown", "shutdown"},
                                                                                     {"fail", "fail"},
                                                                                     {"cost", "cost"},
                                                                                     {"max-metric", "max-metric"},
                                                                                     {"link", "links"},
                                                                                     {"router", "routers"},
                                                                                     {"name", "names"}}};
/// As a GET would have them.
Fields parameters_in_body(const std::string& body, std::span<const BodyMember> members);

}  // namespace weir::http
