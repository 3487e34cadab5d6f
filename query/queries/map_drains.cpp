// `/api/v1/map/drains`: the summary of drain states that the map's page shows.
#include "query/context.hpp"
#include "query/map_json.hpp"

namespace weir::query {
namespace {

Answer answer_map_drains(Context& context) {
  const Selection selection = context.selection();
  std::string json = map_drains_json(selection, judge_drains(selection, {}));
  return {.streamed = false, .write = [json = std::move(json)](Output& output) { output.write(json); }};
}

}  // namespace

Declaration declare_map_drains() {
  return {
      .name = "map/drains",
      .api_help =
          "The count of each drain state, and the links that most need attention. Its form may change with the page",
      .answer = answer_map_drains,
      .post = Declaration::Post::never};
}

}  // namespace weir::query
