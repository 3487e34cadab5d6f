// Reads the JSON body of a POST.
#include <nlohmann/json.hpp>

#include "service/http/parameters.hpp"

namespace weir::http {

Fields parameters_in_body(const std::string& body, std::span<const BodyMember> members) {
  std::string form;
  for (const BodyMember& member : members) form += (form.empty() ? "\"" : ", \"") + member.name + "\": [...]";
  const auto refusal = [&](const std::string& cause) {
    return Error(status::kBadRequest, "the body must be {" + form + "}: " + cause);
  };
  const auto object = nlohmann::json::parse(body, nullptr, false);
  if (!object.is_object()) throw refusal(object.is_discarded() ? "it is not JSON" : "it is not an object");
  for (const auto& given : object.items()) {
    if (std::ranges::none_of(members, [&](const BodyMember& member) { return given.key() == member.name; }))
      throw refusal("it has the member '" + given.key().substr(0, 64) + "'");
  }
  Fields parameters;
  for (const BodyMember& member : members) {
    const auto list = object.find(member.name);
    if (list == object.end() && !member.required) continue;
    const auto is_string = [](const nlohmann::json& item) { return item.is_string(); };
    if (list == object.end() || !list->is_array() || list->empty() ||
        !std::all_of(list->begin(), list->end(), is_string))
      throw refusal(member.name + " is not a list of one or more strings");
    for (const auto& item : *list) parameters.emplace(member.parameter, item.get<std::string>());
  }
  return parameters;
}

}  // namespace weir::http
