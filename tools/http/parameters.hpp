// Reads a URL's parameters. Everything here throws Error, with status 400 and the parameter at fault.
#pragma once

#include <span>

#include "tools/cli/query.hpp"
#include "tools/http/message.hpp"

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
cli::Query query_of(const Fields& parameters);
cli::DomainFilter filter_of(const Fields& parameters);
std::vector<Address> addresses_of(const Fields& parameters, const std::string& name);

/// The body of POST /api/v1/costs, as the parameters that a GET would have.
Fields parameters_in_costs_body(const std::string& body);

}  // namespace weir::http
