#include "query/declaration.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace weir::query {

std::optional<std::string> ParameterValues::first(std::string_view name) const {
  const auto found = std::ranges::find(all, name, &ParameterValue::name);
  return found != all.end() ? std::optional(found->text) : std::nullopt;
}

std::vector<std::string> ParameterValues::each(std::string_view name) const {
  std::vector<std::string> texts;
  for (const ParameterValue& value : all) {
    if (value.name == name) texts.push_back(value.text);
  }
  return texts;
}

bool Usage::has_any(std::initializer_list<std::string_view> names) const {
  return std::ranges::any_of(names, [&](std::string_view name) { return flags.contains(name); });
}

void Usage::refuse(std::initializer_list<std::string_view> names, std::string_view why) const {
  for (const std::string_view name : names) {
    if (flags.contains(name)) throw std::invalid_argument(fmt::format("--{} {}", name, why));
  }
}

const Parameter* Declaration::parameter(std::string_view wanted) const {
  const auto found = std::ranges::find(parameters, wanted, &Parameter::name);
  return found != parameters.end() ? &*found : nullptr;
}

const Declaration* find_declaration(std::string_view name) {
  const auto found = std::ranges::find(declarations(), name, &Declaration::name);
  return found != declarations().end() ? &*found : nullptr;
}

void read_values(std::span<const Parameter> parameters, std::span<const ParameterValue> values,
                 const RouterNames& names, Query& query) {
  for (const ParameterValue& value : values) {
    const auto parameter = std::ranges::find(parameters, value.name, &Parameter::name);
    if (parameter == parameters.end() || parameter->read == nullptr) continue;
    try {
      parameter->read(value, names, query);
    } catch (const std::invalid_argument& error) {
      throw BadQuestion(fmt::format("{}: {}", value.origin, error.what()));
    }
  }
}

}  // namespace weir::query
