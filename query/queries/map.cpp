// `/api/v1/map`: the part of the network that the map's page draws.
#include "query/context.hpp"
#include "query/map_json.hpp"
#include "query/parameters.hpp"

namespace weir::query {
namespace {

/// Reads the names that vertex_name() gives.
std::vector<spf::VertexKey> vertices_in(const ParameterValues& values, const std::string& parameter) {
  constexpr std::size_t kMost = 300;
  std::vector<spf::VertexKey> vertices;
  for (std::string_view text : values.each(parameter)) {
    const bool lan = text.starts_with("lan:");
    text.remove_prefix(lan ? 4 : 0);
    const std::size_t sign = lan ? text.find('%') : std::string_view::npos;
    const auto id = parse_dotted_quad(text.substr(0, sign));
    const auto interface = parse_whole<std::uint32_t>(sign != std::string_view::npos ? text.substr(sign + 1) : "0");
    if (!id || !interface || vertices.size() == kMost)
      throw BadQuestion(parameter + ": give up to 300 routers and LANs, as the map names them");
    vertices.push_back({*id, *interface, lan});
  }
  return vertices;
}

Answer answer_map(Context& context) {
  const Selection selection = context.selection();
  const auto found = std::ranges::find_if(selection.domains(),
                                          [&](DomainId candidate) { return selection.view().has_routers(candidate); });
  // A batch may have removed the last router since the selection was made.
  const DomainId id = found != selection.domains().end() ? *found : selection.domains().front();
  const MapRequest request{vertices_in(context.given(), "focus"), vertices_in(context.given(), "open"),
                           context.query().metrics, selection.full_neighbors(id)};
  Neighborhood map;
  selection.view().read_domain(id, [&](const spf::Domain& domain) { map = neighborhood(domain, request); });
  return {.streamed = false, .write = [json = map_json(selection, id, map)](Output& output) { output.write(json); }};
}

}  // namespace

Declaration declare_map() {
  return {.name = "map",
          .api_help = "The routers and links to draw. Its form may change with the page",
          .parameters = {{.name = "focus", .help = "Routers and LANs that must be on it", .repeatable = true},
                         {.name = "open", .help = "Those whose spokes are not folded", .repeatable = true},
                         metrics_parameter()},
          .answer = answer_map,
          .post = Declaration::Post::never};
}

}  // namespace weir::query
