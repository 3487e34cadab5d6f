// Reads the JSON body of a POST.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "service/http/parameters.hpp"

namespace weir::http {

Fields parameters_in_body(const std::string& body, std::span<const query::Parameter> accepted) {
  std::string form;
  for (const query::Parameter& parameter : accepted)
    form += fmt::format("{}\"{}\": [...]", form.empty() ? "" : ", ", parameter.name_in_body());
  const auto refusal = [&](const std::string& cause) {
    return Error(status::kBadRequest, fmt::format("the body must be {{{}}}: {}", form, cause));
  };
  const auto object = nlohmann::json::parse(body, nullptr, false);
  if (!object.is_object()) throw refusal(object.is_discarded() ? "it is not JSON" : "it is not an object");
  for (const auto& given : object.items()) {
    if (std::ranges::find(accepted, given.key(), &query::Parameter::name_in_body) == accepted.end())
      throw refusal(fmt::format("it has the member '{}'", given.key().substr(0, 64)));
  }
  Fields fields;
  for (const query::Parameter& parameter : accepted) {
    const std::string member(parameter.name_in_body());
    const auto list = object.find(member);
    if (list == object.end() && !parameter.required) continue;
    const auto is_string = [](const nlohmann::json& item) { return item.is_string(); };
    if (list == object.end() || !list->is_array() || list->empty() ||
        !std::all_of(list->begin(), list->end(), is_string))
      throw refusal(member + " is not a list of one or more strings");
    for (const auto& item : *list) fields.emplace(parameter.name, item.get<std::string>());
  }
  return fields;
}

}  // namespace weir::http
