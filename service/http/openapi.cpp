// Describes the table of endpoints as an OpenAPI 3.1 document.
#include <nlohmann/json.hpp>

#include "service/http/endpoints.hpp"

namespace weir::http {
namespace {

using Json = nlohmann::ordered_json;

Json of_type(const Json& type) { return {{"type", type}}; }
Json array_of(const Json& items) { return {{"type", "array"}, {"items", items}}; }
Json content(const char* type, const Json& schema) { return {{type, {{"schema", schema}}}}; }

Json nullable(const Json& type) { return Json::array({type, "null"}); }

const char* json_type_of(query::Type type) {
  switch (type) {
    case query::Type::text:
    case query::Type::router:
      return "string";
    case query::Type::integer:
      return "integer";
    case query::Type::decimal:
      return "number";
    case query::Type::boolean:
      return "boolean";
    case query::Type::object:
      return "object";
    case query::Type::text_list:
    case query::Type::object_list:
      return "array";
    case query::Type::unspecified:
      break;
  }
  throw std::logic_error("an endpoint has a column without a type");
}

Json schema_of_column(const query::Column& column) {
  const Json type = json_type_of(column.type);
  Json schema = of_type(column.nullable ? nullable(type) : type);
  if (type == "array") schema["items"] = of_type(column.type == query::Type::text_list ? "string" : "object");
  return schema;
}

Json schema_of_object(const query::Columns& members) {
  Json object = of_type("object");
  for (const query::Column& member : members) {
    const std::string name(member.name);
    object["properties"][name] = schema_of_column(member);
    object["required"].push_back(name);
    // The column of names is there only if some router has a name, so it is not required.
    if (member.type == query::Type::router)
      object["properties"][std::string(name).append(query::kNameSuffix)] = of_type(nullable("string"));
  }
  return object;
}

Json schema_of_shapes(const std::vector<query::Columns>& shapes) {
  if (shapes.empty()) return of_type("object");
  Json choices = Json::array();
  for (const query::Columns& members : shapes) choices.push_back(schema_of_object(members));
  return choices.size() == 1 ? choices.front() : Json{{"anyOf", choices}};
}

Json describe(const query::Parameter& parameter) {
  using Kind = query::Parameter::Kind;
  Json schema = of_type(parameter.kind == Kind::flag      ? "boolean"
                        : parameter.kind == Kind::integer ? "integer"
                        : parameter.kind == Kind::decimal ? "number"
                                                          : "string");
  for (const std::string_view choice : parameter.choices) schema["enum"].push_back(choice);
  return {{"name", parameter.name},
          {"in", "query"},
          {"description", std::string(parameter.api_help.empty() ? parameter.help : parameter.api_help) + '.'},
          {"required", parameter.required},
          {"schema", parameter.repeatable ? array_of(schema) : schema}};
}

Json content_of(const Endpoint& endpoint) {
  if (endpoint.body == Endpoint::Body::events) return content("text/event-stream", of_type("string"));
  if (endpoint.body == Endpoint::Body::metrics) return content("text/plain", of_type("string"));
  if (endpoint.body == Endpoint::Body::object) return content(kJson, schema_of_shapes(endpoint.shapes));
  Json schema = array_of(schema_of_shapes(endpoint.shapes));
  if (endpoint.declaration != nullptr && !endpoint.declaration->object_members.empty())
    schema = {{"anyOf", Json::array({schema, schema_of_object(endpoint.declaration->object_members)})}};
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
  for (const query::Parameter& parameter : endpoint.parameters) operation["parameters"].push_back(describe(parameter));
  Json answer{{"description", "The answer"}, {"content", content_of(endpoint)}};
  if (endpoint.open) {
    operation["security"] = Json::array();
  } else {
    answer["headers"] = headers({{header::kSynchronised, "true or false"},
                                 {header::kStaleSince, "For an answer from a snapshot, its Unix time"},
                                 {header::kWarning, "Why the answer may not be the network's. It may repeat"}});
  }
  if (endpoint.declaration != nullptr) {
    answer["headers"].update(headers(
        {{header::kVersion, "The number of the last batch that the answer includes"},
         {header::kAge, "The answer lacks no LSA that arrived more than this many seconds before the request"}}));
  }
  if (!endpoint.body_parameters.empty()) {
    Json body = of_type("object");
    for (const query::Parameter& list : endpoint.body_parameters) {
      const std::string member(list.name_in_body());
      body["properties"][member] = array_of(of_type("string"));
      if (list.required) body["required"].push_back(member);
    }
    operation["requestBody"] = {{"required", true}, {"content", content(kJson, body)}};
  }
  if (endpoint.declaration != nullptr && endpoint.declaration->is_check) {
    answer["headers"].update(headers({{header::kNote, "What the command would say on standard error"},
                                      {header::kCheck, "Of a check: passed or failed"},
                                      {header::kCheckReason, "Why it failed"}}));
    if (endpoint.declaration->parameter("settle") != nullptr)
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
  // The empty requirement is for a service that has no token.
  document["security"] = Json::array({Json{{"token", Json::array()}}, Json::object()});
  for (const Endpoint& endpoint : endpoints())
    document["paths"][endpoint.path][endpoint.method == "GET" ? "get" : "post"] = describe(endpoint);
  document["components"]["securitySchemes"]["token"] = {{"type", "http"}, {"scheme", "bearer"}};
  document["components"]["responses"]["Error"] = {
      {"description", "An error, with its cause"},
      {"content", content(kJson, schema_of_object({{"error", query::Type::text}}))}};
  call.reply.body = document.dump(2) + '\n';
}

}  // namespace weir::http
