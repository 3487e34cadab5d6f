#include "service/http/parameters.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace weir::http {
namespace {

using query::Parameter;

Error bad_value(std::string_view name, std::string_view value, std::string_view wanted) {
  return {status::kBadRequest, fmt::format("{}: '{:.64}' is not {}", name, printable(std::string(value)), wanted)};
}

void require_choice(const Parameter& parameter, std::string_view value) {
  if (!parameter.choices.empty() && std::ranges::find(parameter.choices, value) == parameter.choices.end())
    throw bad_value(parameter.name, value, fmt::format("one of {}", fmt::join(parameter.choices, "|")));
}

template <typename Number>
bool is_in_range(std::string_view text, const Parameter::Range& range) {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc{} && end == text.data() + text.size() && number >= static_cast<Number>(range.least) &&
         number <= static_cast<Number>(range.most);
}

void require_range(const Parameter& parameter, std::string_view value) {
  if (!parameter.range) return;
  const Parameter::Range& range = *parameter.range;
  const bool whole = parameter.kind == Parameter::Kind::integer;
  if (whole ? is_in_range<std::uint64_t>(value, range) : is_in_range<double>(value, range)) return;
  throw bad_value(parameter.name, value,
                  fmt::format("a {}number{}{} from {} to {}", whole ? "whole " : "", range.unit.empty() ? "" : " of ",
                              range.unit, range.least, range.most));
}

/// A flag with no value, as in `?summary`, is true.
bool is_true(const std::string& name, const std::string& value) {
  if (value.empty() || value == "true" || value == "1") return true;
  if (value == "false" || value == "0") return false;
  throw bad_value(name, value, "true or false");
}

void split_list(const Parameter& parameter, std::string_view list, Fields& fields) {
  while (true) {
    const std::size_t end = parameter.repeatable ? list.find(',') : std::string_view::npos;
    require_choice(parameter, list.substr(0, end));
    fields.emplace(parameter.name, list.substr(0, end));
    if (end == std::string_view::npos) return;
    list.remove_prefix(end + 1);
  }
}

void read_format(const query::ParameterValue& value, const query::RouterNames& /*names*/, query::Query& query) {
  query.format = query::Format(std::ranges::find(query::kFormatNames, value.text) - query::kFormatNames.begin());
}

}  // namespace

Parameter format_parameter() {
  return {.name = "format",
          .help = "Default: json",
          .choices = {query::kFormatNames.rbegin(), query::kFormatNames.rend()},
          .read = read_format};
}

Parameter instance_parameter() {
  return {.name = "instance",
          .kind = Parameter::Kind::integer,
          .help = "Only this instance",
          .range = Parameter::Range{0, UINT32_MAX}};
}

Parameter protocol_parameter() {
  return {.name = "protocol", .help = "Only this protocol", .choices = protocol_names()};
}

Parameter names_parameter() { return {.name = "name", .repeatable = true, .body_name = "names"}; }

Fields parameters_in_url(const Fields& given, std::span<const Parameter> accepted) {
  Fields fields;
  for (const auto& [name, value] : given) {
    const auto parameter = std::ranges::find(accepted, name, &Parameter::name);
    if (parameter == accepted.end()) {
      std::string names;
      for (const Parameter& known : accepted) names += fmt::format("{}{}", names.empty() ? "" : ", ", known.name);
      throw Error(status::kBadRequest, fmt::format("unknown parameter '{:.64}': this path takes {}", printable(name),
                                                   names.empty() ? "none" : names));
    }
    if (!parameter->repeatable && fields.contains(name))
      throw Error(status::kBadRequest, name + " may be given only once");
    split_list(*parameter, value, fields);
  }
  for (const Parameter& parameter : accepted) {
    if (parameter.required && !fields.contains(std::string(parameter.name)))
      throw Error(status::kBadRequest, fmt::format("the parameter {} is required", parameter.name));
  }
  return fields;
}

void add_values(const Fields& fields, std::span<const Parameter> accepted, query::ParameterValues& values) {
  for (const auto& [name, text] : fields) {
    const Parameter& parameter = *std::ranges::find(accepted, name, &Parameter::name);
    require_choice(parameter, text);
    require_range(parameter, text);
    if (parameter.kind != Parameter::Kind::flag || is_true(name, text)) values.all.push_back({name, text, name});
  }
  for (const Parameter& parameter : accepted) {
    if (!parameter.excludes.empty() && values.has(parameter.name) && values.has(parameter.excludes))
      throw Error(status::kBadRequest, fmt::format("{} excludes {}", parameter.name, parameter.excludes));
    if (!parameter.needs.empty() && values.has(parameter.name) && !values.has(parameter.needs))
      throw Error(status::kBadRequest, fmt::format("{} requires {}", parameter.name, parameter.needs));
  }
}

query::DomainFilter filter_of(const query::ParameterValues& values) {
  query::DomainFilter filter;
  if (const auto text = values.first("instance"))
    filter.instance = InstanceId{parse_whole<std::uint32_t>(*text).value()};
  if (const auto text = values.first("protocol")) filter.protocol = parse_protocol(*text);
  return filter;
}

std::shared_ptr<const import::Names> names_of(const query::ParameterValues& values) {
  if (!values.has("name")) return nullptr;
  auto names = std::make_shared<import::Names>();
  for (const std::string& entry : values.each("name")) {
    const std::size_t sign = std::min(entry.find('='), entry.size());
    const auto id = parse_dotted_quad(entry.substr(0, sign));
    if (!id || sign + 1 >= entry.size())
      throw bad_value("names", entry, "a router ID and its name, as in 10.0.0.1=core1");
    names->add(RouterId{*id}, entry.substr(sign + 1));
  }
  return names;
}

}  // namespace weir::http
