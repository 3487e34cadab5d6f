// Describes the table of endpoints as an OpenAPI 3.1 document.
#include <nlohmann/json.hpp>
#include <set>

#include "service/http/endpoints.hpp"

namespace weir::http {
namespace {

using Json = nlohmann::ordered_json;

Json of_type(const Json& type) { return {{"type", type}}; }
Json array_of(const Json& items) { return {{"type", "array"}, {"items", items}}; }
Json content(const char* type, const Json& schema) { return {{type, {{"schema", schema}}}}; }

/// A name has one type wherever it appears.
Json schema_of(std::string_view member) {
  using Names = std::set<std::string_view>;
  static const std::vector<std::pair<const char*, Names>> types{
      {"integer",
       {"admin_group",
        "age",
        "bandwidth",
        "bytes",
        "cost",
        "ext1",
        "ext2",
        "full_neighbors",
        "full_runs",
        "instance",
        "inter",
        "interface_id",
        "intra",
        "length",
        "links",
        "lsas",
        "metric",
        "neighbors",
        "repairs",
        "requests",
        "retransmissions",
        "routes",
        "run",
        "spf_runs",
        "te_metric",
        "type2_cost",
        "cut_off",
        "new_cost",
        "old_cost",
        "roots_affected",
        "routes_lost",
        "routes_moved",
        "paths_before",
        "paths_after",
        "gain",
        "topology",
        "routers",
        "total"}},
      {"number", {"graph_ms", "restarting_until", "since", "spf_ms", "stale_since", "time"}},
      {"boolean", {"safe", "shutdown", "stale", "synchronised"}},
      {"object", {"costed_out", "counts", "detail", "drains"}}};
  static const Names nullable{"admin_group", "area",        "bandwidth",
                              "cost",        "detail",      "interface_id",
                              "prefix",      "stale_since", "te_metric",
                              "type",        "type2_cost",  "why_not_synchronised",
                              "age",         "checksum",    "id",
                              "lan",         "length",      "local",
                              "name",        "new_cost",    "old_cost",
                              "sequence",    "router",      "neighbor",
                              "cause",       "topology",    "restarting_until"};
  if (member == "nexthops" || member == "reasons" || member == "notes") return array_of(of_type("string"));
  if (member == "old_nexthops" || member == "new_nexthops" || member == "relaxed" || member == "way_round")
    return {{"type", Json::array({"array", "null"})}, {"items", of_type("string")}};
  if (member == "causes" || member == "roots" || member == "bgp_peers") return array_of(of_type("object"));
  if (std::ranges::count(query::kWhatIfParts, member) != 0) return array_of(of_type("object"));
  const auto found = std::ranges::find_if(types, [&](const auto& own) { return own.second.contains(member); });
  const char* type = found != types.end() ? found->first : "string";
  return of_type(nullable.contains(member) ? Json::array({type, "null"}) : Json(type));
}

Json schema_of(const std::vector<query::Columns>& shapes) {
  Json choices = Json::array();
  for (const query::Columns& members : shapes) {
    Json& object = choices.emplace_back(of_type("object"));
    for (const std::string_view member : members) {
      object["properties"][std::string(member)] = schema_of(member);
      object["required"].push_back(member);
      // It is there if any router has a name.
      const std::string name_column(query::name_column_for(member));
      if (!name_column.empty()) object["properties"][name_column] = of_type(Json::array({"string", "null"}));
    }
  }
  return choices.size() == 1 ? choices.front() : Json{{"anyOf", choices}};
}

Json describe(const Parameter& parameter) {
  Json schema = of_type(parameter.kind == Parameter::Kind::flag     ? "boolean"
                        : parameter.kind == Parameter::Kind::number ? "integer"
                                                                    : "string");
  for (const std::string_view choice : parameter.choices) schema["enum"].push_back(choice);
  return {{"name", parameter.name},
          {"in", "query"},
          {"description", parameter.description},
          {"required", parameter.required},
          {"schema", parameter.repeatable ? array_of(schema) : schema}};
}

Json content_of(const Endpoint& endpoint) {
  if (endpoint.body == Endpoint::Body::events) return content("text/event-stream", of_type("string"));
  if (endpoint.body == Endpoint::Body::metrics) return content("text/plain", of_type("string"));
  if (endpoint.body == Endpoint::Body::object) return content(kJson, schema_of(endpoint.shapes));
  Json schema = array_of(schema_of(endpoint.shapes));
  if (!endpoint.whole_object.empty())
    schema = {{"anyOf", Json::array({schema, schema_of(std::vector(1, endpoint.whole_object))})}};
  Json formats = content(kJson, schema);
  for (const char* type : {"text/tab-separated-values", "text/plain"}) formats.update(content(type, of_type("string")));
  return formats;
}

Json headers(std::initializer_list<std::pair<const char*, const char*>> descriptions) {
  Json all = Json::object();
  for (const auto& [name, text] : descriptions) all[name] = {{"description", text}, {"schema", of_type("string")}};
  return all;
}

Json describe(const Endpoint& endpoint) {
  Json operation{{"summary", endpoint.summary}};
  for (const Parameter& parameter : endpoint.parameters) operation["parameters"].push_back(describe(parameter));
  Json answer{{"description", "The answer"}, {"content", content_of(endpoint)}};
  if (endpoint.open) {
    operation["security"] = Json::array();
  } else {
    answer["headers"] = headers({{header::kSynchronised, "true or false"},
                                 {header::kStaleSince, "For an answer from a snapshot, its Unix time"},
                                 {header::kWarning, "Why the answer may not be the network's. It may repeat"}});
  }
  if (!endpoint.body_members.empty()) {
    Json body = of_type("object");
    for (const BodyMember& member : endpoint.body_members) {
      body["properties"][member.name] = array_of(of_type("string"));
      if (member.required) body["required"].push_back(member.name);
    }
    operation["requestBody"] = {{"required", true}, {"content", content(kJson, body)}};
  }
  if (endpoint.answer == get_drains || endpoint.answer == get_check || endpoint.answer == get_what_if) {
    answer["headers"].update(headers({{header::kNote, "What the command would say on standard error"},
                                      {header::kCheck, "Of a check: passed or failed"},
                                      {header::kCheckReason, "Why it failed"}}));
    if (endpoint.answer == get_check)
      answer["headers"].update(headers({{header::kSettling, "true if routers only need time to settle"}}));
    (operation["responses"]["409"] = answer)["description"] = "The check failed";
  }
  operation["responses"]["200"] = answer;
  operation["responses"]["default"] = {{"$ref", "#/components/responses/Error"}};
  return operation;
}

}  // namespace

void get_openapi(Call& call) {
  Json document{{"openapi", "3.1.0"}, {"info", {{"title", "weir"}, {"version", WEIR_VERSION}}}};
  // The empty choice is for a service that has no token.
  document["security"] = Json::array({Json{{"token", Json::array()}}, Json::object()});
  for (const Endpoint& endpoint : endpoints())
    document["paths"][endpoint.path][endpoint.method == "GET" ? "get" : "post"] = describe(endpoint);
  document["components"]["securitySchemes"]["token"] = {{"type", "http"}, {"scheme", "bearer"}};
  document["components"]["responses"]["Error"] = {
      {"description", "An error, with its cause"},
      {"content", content(kJson, schema_of(std::vector(1, query::Columns{"error"})))}};
  call.reply.body = document.dump(2) + '\n';
}

}  // namespace weir::http
