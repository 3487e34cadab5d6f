// A scenario's [topology]: a shape, a GraphML file, or a capture.
#include "spf/graph/domain.hpp"
#include "testbed/scenario/scenario_reader.hpp"
#include "tools/weir/input.hpp"

namespace weir::emulate {
namespace {

using testbed::Network;
using testbed::Recipe;

enum class ShapeName : std::uint8_t { grid, random, hub, overlay, l3vpn };

/// A key that would have no effect is an error.
void refuse_all_but(const Setting& table, std::vector<std::string_view> used, std::string_view source) {
  used.emplace_back("delay");
  for (const Setting& child : table.children) {
    if (child && std::ranges::count(used, child.name) == 0) child.fail(fmt::format("does not go with {}", source));
  }
}

testbed::Provider read_provider(const Setting& table, std::uint32_t sites, ShapeName shape) {
  testbed::Provider provider{.sites = sites, .reuses_ids = table["reuse_ids"].is_true()};
  // Each needs a VLAN or a pair of them, and an overlay's needs two sites.
  table["customers"].read(
      provider.customers, 1,
      std::min(shape == ShapeName::overlay ? sites / 2 : sites, dataplane::kMaxVlan * dataplane::kMaxVlan));
  table["pes"].read(provider.pes, 1, UINT16_MAX);
  if (table["dual_homed"]) provider.dual_homed = table["dual_homed"].decimal(0, 100) / 100;
  return provider;
}

Network read_shape(const Setting& table, const Recipe& recipe) {
  ShapeName shape{};
  table["shape"].choose(shape, {"grid", "random", "hub", "overlay", "l3vpn"});
  std::vector<std::string_view> used{"shape", "routers", "link_type", "first_id"};
  if (shape == ShapeName::hub) used.emplace_back("hubs");
  if (shape >= ShapeName::overlay) used.insert(used.end(), {"customers", "pes", "dual_homed", "reuse_ids"});
  refuse_all_but(table, used, "the shape " + table["shape"].string);
  const auto routers =
      static_cast<std::uint32_t>(table["routers"].number(testbed::kLeastRouters, testbed::kMostRouters));
  if (shape >= ShapeName::overlay) {
    return (shape == ShapeName::overlay ? testbed::overlay : testbed::l3vpn)(read_provider(table, routers, shape),
                                                                             recipe);
  }
  std::uint32_t hubs = 0;
  table["hubs"].read(hubs, 2, routers);
  return network_of(testbed::generate(testbed::Shape{raw(shape)}, routers, recipe.seed, hubs), recipe);
}

AreaId choose_area(const Setting& table, const Engine& engine, DomainId domain, cli::Progress& progress) {
  std::vector<std::string> areas;
  engine.read_domain(domain, [&](const spf::Domain& own) {
    for (const auto& area : own.areas()) {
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

Network read_capture(const Setting& table, const Recipe& recipe, std::optional<Protocol> protocol) {
  refuse_all_but(table, {"capture", "area", "instance", "instance_rules"}, "a capture");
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
    for (const DomainId own : domains)
      names.push_back(fmt::format("{} in instance {}", to_string(own.protocol), raw(own.instance)));
    path.fail(fmt::format("choose a protocol or an instance: the capture has {}", fmt::join(names, ", ")));
  }
  return captured_network(input.engine(), domains[0], choose_area(table, input.engine(), domains[0], input.progress()),
                          recipe);
}

/// An error that names the file gets the scenario's line too.
template <typename Read>
Network from_file(const Setting& path, Read read) try {
  return read();
} catch (const std::runtime_error& error) {
  const std::string_view text = error.what();
  if (path.kind == Setting::Kind::flag || text.starts_with(path.origin.substr(0, path.origin.rfind(':') + 1))) throw;
  path.fail(text);
}

}  // namespace

Network read_network(const Setting& top, Recipe recipe, std::optional<Protocol> protocol) {
  const Setting table = top["topology"];
  table.allow({"shape", "graphml", "capture", "routers", "hubs", "customers", "pes", "dual_homed", "reuse_ids",
               "link_type", "delay", "first_id", "area", "instance", "instance_rules"});
  table["link_type"].choose_up_to(recipe.link_kind, testbed::LinkKind::nbma);
  table["delay"].read(recipe.delay_ms, 1, UINT16_MAX);
  if (table["first_id"]) recipe.first_id = table["first_id"].router_id();
  if (table["capture"]) {
    if (top["link"]) top["link"].fail("does not go with a capture");
    return from_file(table["capture"], [&] { return read_capture(table, recipe, protocol); });
  }
  Network network = blaming(table, [&] {
    if (top["link"]) {
      refuse_all_but(table, {"link_type", "first_id"}, "[[link]]");
      return read_links(top["link"], recipe);
    }
    if (table["graphml"]) {
      refuse_all_but(table, {"graphml", "link_type", "first_id"}, "graphml");
      const Setting path = table["graphml"];
      return from_file(path, [&] { return network_of(testbed::read_graphml(path.path(), recipe.seed), recipe); });
    }
    if (!table["shape"]) table.fail("is missing its source: give shape, graphml or capture, or list each [[link]]");
    return read_shape(table, recipe);
  });
  // A router's ID is its address too.
  constexpr std::uint32_t kFirstUnicast = 1U << 24, kFirstMulticast = 224U << 24;
  const auto unfit = [&](const Network::Node& node) {
    return node.role == Network::Node::Role::router &&
           (raw(node.id) < kFirstUnicast || raw(node.id) >= kFirstMulticast);
  };
  if (std::ranges::any_of(network.nodes, unfit))
    table["first_id"].fail("the routers' IDs must be from 1.0.0.0 to 223.255.255.255");
  return network;
}

}  // namespace weir::emulate
