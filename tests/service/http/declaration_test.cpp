// Every face of weir follows from the declarations in query/queries/. No query is named here, so a new one is covered.
#include "query/declaration.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "tests/service/http/served.hpp"
#include "tests/tools/expect.hpp"
#include "tests/tools/help.hpp"

namespace weir::test {
namespace {

using query::Declaration;
using query::Parameter;
using testing::Contains;

std::string without_backslashes(std::string roff) {
  std::erase(roff, '\\');
  return roff;
}

TEST(Declarations, EachCommandIsInTheHelpTheManPageAndTheCompletion) {
  const std::string overview = run("weir --help").out;
  const std::string page = without_backslashes(man_page());
  const std::vector<std::string> offered = completions("", 1);
  for (const Declaration& declaration : query::declarations()) {
    const std::string name(declaration.name);
    SCOPED_TRACE(name);
    EXPECT_EQ(std::ranges::count(offered, name), declaration.is_command() ? 1 : 0);
    if (!declaration.is_command()) continue;
    EXPECT_THAT(matches_in(overview, fmt::format("^  {} +(.*)", name)), Contains(declaration.help));
    EXPECT_THAT(page, HasSubstr(fmt::format(".B {}\n{}\n", name, declaration.help)));

    const std::string help = run(fmt::format("weir {} --help", name)).out;
    const std::vector<std::string> flags = completions(name + " --", 2);
    for (const Parameter& parameter : declaration.parameters) {
      const std::string flag = fmt::format("--{}", parameter.name);
      EXPECT_THAT(matches_in(help, "^  (--[a-z0-9-]+)"), Contains(flag));
      EXPECT_THAT(help, HasSubstr(std::string(parameter.help)));
      EXPECT_THAT(page, HasSubstr(std::string(parameter.help)));
      EXPECT_THAT(flags, Contains(flag));
      if (parameter.choices.empty()) continue;
      EXPECT_THAT(completions(fmt::format("{} {}", name, flag), 3), testing::ElementsAreArray(parameter.choices));
    }
  }
}

void expect_columns(const query::Columns& columns, const nlohmann::json& schema) {
  using query::Type;
  const std::map<Type, std::string> json_types{
      {Type::text, "string"},     {Type::router, "string"}, {Type::integer, "integer"}, {Type::decimal, "number"},
      {Type::boolean, "boolean"}, {Type::object, "object"}, {Type::text_list, "array"}, {Type::object_list, "array"}};
  for (const query::Column& column : columns) {
    const nlohmann::json type = json_types.at(column.type);
    EXPECT_EQ(schema.at("properties").at(std::string(column.name)).at("type"),
              column.nullable ? nlohmann::json::array({type, "null"}) : type)
        << column.name;
  }
}

TEST_F(Served, EachDeclaredQueryHasARouteAndATypedSchema) {
  const nlohmann::json paths = nlohmann::json::parse(service.ask("/api/v1/openapi.json").body).at("paths");
  for (const Declaration& declaration : query::declarations()) {
    const std::string path = fmt::format("/api/v1/{}", declaration.name);
    SCOPED_TRACE(path);
    EXPECT_EQ(paths.at(path).contains("post"), declaration.post != Declaration::Post::never);
    const nlohmann::json& operation = paths.at(path).at("get");
    std::vector<std::string> described;
    for (const nlohmann::json& parameter : operation.at("parameters")) described.push_back(parameter.at("name"));
    for (const Parameter& parameter : declaration.parameters)
      EXPECT_EQ(std::ranges::count(described, parameter.name), parameter.command_only ? 0 : 1) << parameter.name;
    // The route's refusal of an unknown parameter lists those that it takes.
    EXPECT_THAT(service.ask(path + "?unheard-of").body,
                HasSubstr(fmt::format("this path takes {}\"", fmt::join(described, ", "))));

    const nlohmann::json& schema =
        operation.at("responses").at("200").at("content").at("application/json").at("schema");
    const bool has_object = !declaration.object_members.empty();
    if (has_object) expect_columns(declaration.object_members, schema.at("anyOf").at(1));
    for (std::size_t at = 0; at < declaration.shapes.size(); ++at) {
      const nlohmann::json& row = (has_object ? schema.at("anyOf").at(0) : schema).at("items");
      expect_columns(declaration.shapes[at], declaration.shapes.size() == 1 ? row : row.at("anyOf").at(at));
    }
  }
}

}  // namespace
}  // namespace weir::test
