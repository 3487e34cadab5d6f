// Reads the JSON body of POST /api/v1/costs.
#include <nlohmann/json.hpp>

#include "tools/http/parameters.hpp"

namespace weir::http {

Fields parameters_in_costs_body(const std::string& body) {
  const std::string form = R"(the body must be {"roots": [ID, ...], "nexthops": [ADDRESS, ...]}: )";
  const auto object = nlohmann::json::parse(body, nullptr, false);
  if (!object.is_object())
    throw Error(status::kBadRequest, form + (object.is_discarded() ? "it is not JSON" : "it is not an object"));
  for (const auto& member : object.items()) {
    if (member.key() != "roots" && member.key() != "nexthops")
      throw Error(status::kBadRequest, form + "it has the member '" + member.key().substr(0, 64) + "'");
  }
  Fields parameters;
  for (const auto& [member, name] : {std::pair("roots", "root"), std::pair("nexthops", "nexthop")}) {
    const auto list = object.find(member);
    const auto is_string = [](const nlohmann::json& item) { return item.is_string(); };
    if (list == object.end() || !list->is_array() || list->empty() ||
        !std::all_of(list->begin(), list->end(), is_string))
      throw Error(status::kBadRequest, form + member + " is not a list of one or more strings");
    for (const auto& item : *list) parameters.emplace(name, item.get<std::string>());
  }
  return parameters;
}

}  // namespace weir::http
