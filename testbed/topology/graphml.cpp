// Reads a network from a GraphML file.
#include <fmt/format.h>

#include <cmath>
#include <filesystem>
#include <map>
#include <pugixml.hpp>
#include <random>
#include <unordered_map>

#include "testbed/topology/networks.hpp"

namespace weir::testbed {
namespace {

/// Returns the element's name without any XML namespace prefix.
std::string_view local_name(pugi::xml_node element) {
  const std::string_view name = element.name();
  return name.substr(name.find(':') + 1);
}

class Reader {
 public:
  Reader(const std::string& path, const Recipe& recipe) : path_(path), recipe_(recipe), random_(recipe.seed) {}

  Network read() {
    if (std::filesystem::is_directory(path_)) fail("it is a directory");
    pugi::xml_document document;
    if (const auto result = document.load_file(path_.c_str(), pugi::parse_default | pugi::parse_trim_pcdata); !result) {
      if (result.status == pugi::status_file_not_found) fail("it cannot be opened");
      fail(fmt::format("not GraphML: {} at byte {}", result.description(), result.offset));
    }
    if (local_name(document.document_element()) != "graphml") fail("not GraphML: its top element is not <graphml>");
    std::vector<pugi::xml_node> edges;
    document.document_element().find_node([&](pugi::xml_node element) {
      if (local_name(element) == "key") add_key(element);
      if (local_name(element) == "node") add_node(element);
      if (local_name(element) == "edge") edges.push_back(element);
      return false;
    });
    if (routers_ == 0) fail("it has no nodes");
    for (const pugi::xml_node edge : edges) add_edge(edge);
    return network_of(routers_, edges_, recipe_);
  }

 private:
  [[noreturn]] void fail(std::string_view cause) const {
    throw std::runtime_error(fmt::format("{}: {}", path_, cause));
  }

  void add_key(pugi::xml_node key) {
    std::string name = key.attribute("attr.name").value();
    for (char& letter : name) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
    const std::string_view target = key.attribute("for").as_string("all");
    if ((target != "edge" && target != "all") || (name != "cost" && name != "metric" && name != "weight")) return;
    const auto fallback = key.find_child([](pugi::xml_node child) { return local_name(child) == "default"; });
    cost_keys_.emplace(name, CostKey{key.attribute("id").value(), fallback.child_value()});
  }

  void add_node(pugi::xml_node node) {
    const std::string id = node.attribute("id").value();
    if (!numbers_.emplace(id, routers_++).second) fail(fmt::format("two nodes have the ID '{}'", id));
  }

  std::uint32_t end_of(pugi::xml_node edge, const char* attribute) const {
    const auto found = numbers_.find(edge.attribute(attribute).value());
    if (found == numbers_.end()) {
      fail(fmt::format("an edge has the {} '{}', which is no node", attribute, edge.attribute(attribute).value()));
    }
    return found->second;
  }

  std::uint16_t cost_of(pugi::xml_node edge) {
    std::string text;
    for (const auto& entry : cost_keys_) {
      if (text.empty()) text = edge.find_child_by_attribute("key", entry.second.id.c_str()).child_value();
    }
    for (const auto& entry : cost_keys_) {
      if (text.empty()) text = entry.second.default_value;
    }
    if (text.empty()) return std::uniform_int_distribution<std::uint16_t>(1, 100)(random_);
    char* end = nullptr;
    const double cost = std::strtod(text.c_str(), &end);
    if (*end != '\0' || !(cost >= 1 && cost <= 0xffff) || cost != std::floor(cost)) {
      fail(fmt::format("the edge from '{}' to '{}' costs '{}', which is no whole number from 1 to 65535",
                       edge.attribute("source").value(), edge.attribute("target").value(), text));
    }
    return static_cast<std::uint16_t>(cost);
  }

  void add_edge(pugi::xml_node edge) {
    const Edge link{end_of(edge, "source"), end_of(edge, "target"), cost_of(edge)};
    // OSPF has no link from a router to itself, so such an edge is skipped.
    if (link.one != link.other) edges_.push_back(link);
  }

  const std::string& path_;
  const Recipe& recipe_;
  std::mt19937_64 random_;
  std::uint32_t routers_ = 0;
  std::vector<Edge> edges_;
  std::unordered_map<std::string, std::uint32_t> numbers_;
  struct CostKey {
    std::string id;
    std::string default_value;
  };
  /// The attributes that can give a cost. Sorting them by name makes `cost` win over `metric`, and that over `weight`.
  std::multimap<std::string, CostKey> cost_keys_;
};

}  // namespace

Network read_graphml(const std::string& path, const Recipe& recipe) { return Reader(path, recipe).read(); }

}  // namespace weir::testbed
