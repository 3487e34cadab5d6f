#include "tools/http/parameters.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "tools/import/sheets.hpp"

namespace weir::http {
namespace {

Error bad_value(std::string_view name, std::string_view value, std::string_view wanted) {
  return {status::kBadRequest, fmt::format("{}: '{:.64}' is not {}", name, printable(std::string(value)), wanted)};
}

std::optional<std::string> value_of(const Fields& parameters, const std::string& name) {
  const auto found = parameters.find(name);
  return found != parameters.end() ? std::optional(found->second) : std::nullopt;
}

bool flag_of(const Fields& parameters, const std::string& name) {
  const std::string value = value_of(parameters, name).value_or("false");
  if (value.empty() || value == "true" || value == "1") return true;
  if (value == "false" || value == "0") return false;
  throw bad_value(name, value, "true or false");
}

void add_values(const Parameter& parameter, std::string_view list, Fields& checked) {
  while (true) {
    const std::size_t end = parameter.repeatable ? list.find(',') : std::string_view::npos;
    const std::string_view value = list.substr(0, end);
    if (!parameter.choices.empty() && std::ranges::find(parameter.choices, value) == parameter.choices.end())
      throw bad_value(parameter.name, value, fmt::format("one of {}", fmt::join(parameter.choices, "|")));
    checked.emplace(parameter.name, value);
    if (end == std::string_view::npos) return;
    list.remove_prefix(end + 1);
  }
}

}  // namespace

Fields check_parameters(const Fields& given, std::span<const Parameter> accepted) {
  Fields checked;
  for (const auto& [name, value] : given) {
    const auto parameter = std::ranges::find(accepted, name, &Parameter::name);
    if (parameter == accepted.end()) {
      std::string names;
      for (const Parameter& own : accepted) names += fmt::format("{}{}", names.empty() ? "" : ", ", own.name);
      throw Error(status::kBadRequest, fmt::format("unknown parameter '{:.64}': this path takes {}", printable(name),
                                                   names.empty() ? "none" : names));
    }
    if (!parameter->repeatable && checked.contains(name))
      throw Error(status::kBadRequest, name + " may be given only once");
    add_values(*parameter, value, checked);
  }
  for (const Parameter& parameter : accepted) {
    if (parameter.required && !checked.contains(std::string(parameter.name)))
      throw Error(status::kBadRequest, fmt::format("the parameter {} is required", parameter.name));
  }
  return checked;
}

std::vector<std::string> values_of(const Fields& parameters, const std::string& name) {
  std::vector<std::string> values;
  for (auto [at, end] = parameters.equal_range(name); at != end; ++at) values.push_back(at->second);
  return values;
}

listings::Query query_of(const Fields& parameters) {
  const auto& formats = listings::kFormatNames;
  const auto* format = std::ranges::find(formats, value_of(parameters, "format").value_or(""));
  listings::Query query{
      .format = format != formats.end() ? listings::Format(format - formats.begin()) : listings::Format::json,
      .metrics = value_of(parameters, "metrics") == "advertised" ? Metrics::advertised : Metrics::enforced,
      .summary = flag_of(parameters, "summary"),
      .detail = flag_of(parameters, "detail"),
      .check = flag_of(parameters, "check")};
  if (query.summary && query.detail) throw Error(status::kBadRequest, "summary excludes detail");
  for (const std::string& word : values_of(parameters, "root")) {
    const auto id = parse_dotted_quad(word);
    if (!id && word != "all") throw bad_value("root", word, "a router ID, such as 10.0.0.1, or 'all'");
    query.all_roots |= !id;
    if (id) query.roots.push_back(RouterId{*id});
  }
  if (const auto word = value_of(parameters, "link")) {
    query.link = listings::LinkChoice::parse(*word);
    if (!query.link) throw bad_value("link", *word, listings::LinkChoice::kForm);
  }
  if (const auto word = value_of(parameters, "list"))
    query.part =
        listings::WhatIfPart(std::ranges::find(listings::kWhatIfParts, *word) - listings::kWhatIfParts.begin());
  query.path.te_metric = flag_of(parameters, "te-metric");
  query.path.strict = flag_of(parameters, "strict");
  for (const auto& [name, value] : parameters) {
    try {
      listings::read_question_word(
          name, value, name, [](std::string_view word) { return import::Names().router(word); }, query);
    } catch (const std::invalid_argument& error) {
      throw Error(status::kBadRequest, name + ": " + error.what());
    }
  }
  return query;
}

listings::DomainFilter filter_of(const Fields& parameters) {
  listings::DomainFilter filter;
  if (const auto word = value_of(parameters, "instance")) {
    const auto number = parse_whole<std::uint32_t>(*word);
    if (!number) throw bad_value("instance", *word, "a whole number from 0 to 4294967295");
    filter.instance = InstanceId{*number};
  }
  if (const auto word = value_of(parameters, "protocol")) filter.protocol = parse_protocol(*word);
  return filter;
}

std::vector<Address> addresses_of(const Fields& parameters, const std::string& name) {
  std::vector<Address> addresses;
  for (const std::string& word : values_of(parameters, name)) {
    const auto address = Address::parse(word);
    if (!address) throw bad_value(name, word, "an IPv4 or IPv6 address");
    addresses.push_back(*address);
  }
  return addresses;
}

}  // namespace weir::http
