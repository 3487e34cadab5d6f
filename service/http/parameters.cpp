#include "service/http/parameters.hpp"

#include <fmt/format.h>

#include <algorithm>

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

query::Query query_of(const Fields& parameters, const query::RouterNames& names) {
  const auto& formats = query::kFormatNames;
  const auto* format = std::ranges::find(formats, value_of(parameters, "format").value_or(""));
  query::Query query{
      .format = format != formats.end() ? query::Format(format - formats.begin()) : query::Format::json,
      .metrics = value_of(parameters, "metrics") == "advertised" ? Metrics::advertised : Metrics::enforced,
      .summary = flag_of(parameters, "summary"),
      .detail = flag_of(parameters, "detail"),
      .check = flag_of(parameters, "check"),
      .costed_out = flag_of(parameters, "costed-out"),
      .accept_loss = flag_of(parameters, "accept-loss")};
  if (query.summary && query.detail) throw Error(status::kBadRequest, "summary excludes detail");
  if (const auto word = value_of(parameters, "settle")) {
    const auto seconds = parse_whole<std::uint16_t>(*word);
    if (!seconds || *seconds > query::kLongestSettle.count())
      throw bad_value("settle", *word, "a whole number of seconds from 0 to 600");
    query.settle = std::chrono::seconds(*seconds);
  }
  if (const auto word = value_of(parameters, "list"))
    query.part = query::WhatIfPart(std::ranges::find(query::kWhatIfParts, *word) - query::kWhatIfParts.begin());
  query.path.te_metric = flag_of(parameters, "te-metric");
  query.path.strict = flag_of(parameters, "strict");
  for (const auto& [name, value] : parameters) {
    try {
      query::read_question_word(name, value, name, names, query);
    } catch (const std::invalid_argument& error) {
      throw Error(status::kBadRequest, name + ": " + error.what());
    }
  }
  return query;
}

std::shared_ptr<const import::Names> names_of(const Fields& parameters) {
  if (!parameters.contains("name")) return nullptr;
  auto names = std::make_shared<import::Names>();
  for (const std::string& entry : values_of(parameters, "name")) {
    const std::size_t sign = std::min(entry.find('='), entry.size());
    const auto id = parse_dotted_quad(entry.substr(0, sign));
    if (!id || sign + 1 >= entry.size())
      throw bad_value("names", entry, "a router ID and its name, as in 10.0.0.1=core1");
    names->add(RouterId{*id}, entry.substr(sign + 1));
  }
  return names;
}

query::DomainFilter filter_of(const Fields& parameters) {
  query::DomainFilter filter;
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
