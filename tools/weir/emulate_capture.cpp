// Reads the capture or dump that a scenario names, as any command reads its INPUT.
#include "spf/graph/domain.hpp"
#include "testbed/emulation/captured_network.hpp"
#include "tools/weir/emulate_command.hpp"
#include "tools/weir/input.hpp"

namespace weir::emulate {
namespace {

AreaId choose_area(const Setting& table, const Engine& engine, DomainId domain, cli::Progress& progress) {
  std::vector<std::string> areas;
  engine.read_domain(domain, [&](const spf::Domain& whole) {
    for (const auto& area : whole.areas()) {
      std::uint32_t vertex = 0;
      while (vertex < area->graph().size() && !area->is_router(spf::VertexId{vertex})) ++vertex;
      if (vertex < area->graph().size()) areas.push_back(to_string(area->id()));
    }
  });
  const Setting given = table["area"];
  std::string chosen = areas.size() == 1 ? areas[0] : "0.0.0.0";
  if (given) chosen = parse_dotted_quad(given.string) ? given.string : dotted_quad(given.number(0, UINT32_MAX));
  if (std::ranges::count(areas, chosen) == 0) {
    (given ? given : table["capture"]).fail(fmt::format("choose an area: the capture has {}", fmt::join(areas, ", ")));
  }
  if (areas.size() > 1) progress.say(fmt::format("only area {} of the capture's {} is emulated", chosen, areas.size()));
  return AreaId{parse_dotted_quad(chosen).value()};
}

}  // namespace

testbed::Network read_captured_network(const Setting& table, const testbed::Recipe& recipe,
                                       std::optional<Protocol> protocol) {
  const Setting path = table["capture"];
  cli::InputArguments arguments{.paths = {path.path()}, .only = {.protocol = protocol}};
  for (const Setting& rule : table["instance_rules"].items()) arguments.instance_rules.push_back(rule.text());
  if (table["instance"]) arguments.only.instance = InstanceId(table["instance"].number(0, UINT32_MAX));
  cli::Input input(arguments, cli::Input::Pace::at_once);
  input.load();
  input.require_routers();
  input.report_gaps();
  std::vector<DomainId> domains = input.selection().domains();
  std::erase_if(domains, [&](DomainId domain) { return !input.engine().has_routers(domain); });
  if (domains.size() > 1) {
    std::vector<std::string> names;
    names.reserve(domains.size());
    for (const DomainId domain : domains)
      names.push_back(fmt::format("{} in instance {}", to_string(domain.protocol), raw(domain.instance)));
    path.fail(fmt::format("choose a protocol or an instance: the capture has {}", fmt::join(names, ", ")));
  }
  return captured_network(input.engine(), domains[0], choose_area(table, input.engine(), domains[0], input.progress()),
                          recipe);
}

}  // namespace weir::emulate
