// Checks a request's parameters against their declarations. Everything here throws Error, with status 400 and the name
// of the parameter at fault.
#pragma once

#include <span>

#include "import/sheets.hpp"
#include "query/declaration.hpp"
#include "service/http/message.hpp"

namespace weir::http {

// The parameters that every query takes.
query::Parameter format_parameter();
query::Parameter instance_parameter();
query::Parameter protocol_parameter();
/// The list `names` in the body of a POST, whose items are such as `10.0.0.1=core1`.
query::Parameter names_parameter();

/// Checks a URL's parameters, and splits lists at their commas. A parameter that is not `accepted` is refused, so that
/// a misspelt one is never ignored.
Fields parameters_in_url(const Fields& given, std::span<const query::Parameter> accepted);
/// Reads the body of a POST: a JSON object with a list of strings for each parameter.
Fields parameters_in_body(const std::string& body, std::span<const query::Parameter> accepted);
/// Checks the values that those two return, and appends them to `values`. A flag that is false is left out.
void add_values(const Fields& fields, std::span<const query::Parameter> accepted, query::ParameterValues& values);

query::DomainFilter filter_of(const query::ParameterValues& values);
/// The routers' names that the request has brought. Null if it has none.
std::shared_ptr<const import::Names> names_of(const query::ParameterValues& values);

}  // namespace weir::http
