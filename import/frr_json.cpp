// Reads the output of FRRouting's `show ip ospf database TYPE json`.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "import/dump.hpp"

namespace weir::import {
namespace {

using Json = nlohmann::ordered_json;

std::optional<Field> field_of(const std::string& key, bool in_link) {
  using enum Field;
  static const std::map<std::string, Field> fields{{"lsaAge", age},
                                                   {"options", options},
                                                   {"lsaType", type},
                                                   {"linkStateId", id},
                                                   {"advertisingRouter", router},
                                                   {"lsaSeqNumber", sequence},
                                                   {"checksum", checksum},
                                                   {"length", length},
                                                   {"flags", bits},
                                                   {"numOfLinks", count},
                                                   {"linkType", link_type},
                                                   {"neighborRouterId", link_id},
                                                   {"designatedRouterAddress", link_id},
                                                   {"networkAddress", link_id},
                                                   {"routerInterfaceAddress", link_data},
                                                   {"tos0Metric", metric},
                                                   {"networkMask", mask},
                                                   {"attachedRouterId", attached},
                                                   {"metricType", metric_type},
                                                   {"metric", metric},
                                                   {"forwardAddress", forwarding},
                                                   {"nssaForwardAddress", forwarding},
                                                   {"externalRouteTag", tag},
                                                   {"opaqueData", octets}};
  const auto found = fields.find(key);
  if (found == fields.end()) return std::nullopt;
  return found->second == mask && in_link ? link_data : found->second;
}

class JsonReader {
 public:
  JsonReader(std::uint32_t line, Dump& dump) : line_(line), dump_(dump) {}

  /// Searches the document for LSAs, and collects the VRF, area and title on the way down to each.
  void walk(const Json& node, const std::string& key, Section section) {
    if (node.contains("lsaType") && node.contains("advertisingRouter")) {
      std::vector<Value> fields;
      gather(node, fields);
      if (!fields.empty()) dump_.add(section, Values(fields));
      return;
    }
    if (node.contains("advertisedRouter")) dump_.other_output = {"only the LSAs' headers", section};
    if (key == "areaScopedLinkStateDb")
      dump_.other_output = {"ospf6d's JSON, which is not read", {Vendor::frr, Protocol::ospfv3}};
    if (const auto vrf = node.find("vrfName"); vrf != node.end() && *vrf != "default")
      section.context = "VRF " + excerpt(text_of(*vrf));
    dump_.has_heading |= node.contains("routerId");
    if (key.ends_with("LinkStates")) section.title = lower_case(key);
    dump_.titles.insert(section.title);
    for (const auto& member : node.items()) {
      if (!member.value().is_structured()) continue;
      if (const auto area = key == "areas" ? parse_dotted_quad(member.key()) : std::nullopt)
        section.area = AreaId{*area};
      walk(member.value(), member.key(), section);
    }
  }

 private:
  static std::string text_of(const Json& value) { return value.is_string() ? value.get<std::string>() : value.dump(); }

  void gather(const Json& node, std::vector<Value>& fields) const {
    const bool link = node.contains("linkType");
    if (link) fields.push_back({Field::link, line_});
    for (const auto& member : node.items()) {
      if (member.value().is_structured()) {
        gather(member.value(), fields);
      } else if (const auto field = field_of(member.key(), link)) {
        if (*field == Field::octets) fields.push_back({Field::hex, line_});
        const bool flags = *field == Field::bits && member.value().is_number_unsigned();
        fields.push_back({*field, line_,
                          flags ? fmt::format("{:x}", member.value().get<std::uint64_t>()) : text_of(member.value())});
      }
    }
  }

  std::uint32_t line_;
  Dump& dump_;
};

/// True if the lines begin with a brace and then a quoted key. The brace is not enough, since Junos prints `{master:0}`
/// above its prompt.
bool begins_json(std::span<const Line> lines) {
  if (!lines.front().text.starts_with('{')) return false;
  std::string_view rest = trimmed(std::string_view(lines.front().text).substr(1));
  if (rest.empty() && lines.size() > 1) rest = lines[1].text;
  return rest.starts_with('"');
}

/// Reads the JSON at the start of the lines, and returns how many lines it took. The end is found by counting brackets,
/// because other text may follow. The lines are joined with nothing between them, since a terminal may have wrapped a
/// line inside a string.
std::size_t read_document(std::span<const Line> lines, Dump& dump) {
  constexpr int kMaxDepth = 32;
  std::string text;
  int depth = 0;
  bool in_string = false;
  for (std::size_t count = 1; count <= lines.size(); ++count) {
    const std::string& line = lines[count - 1].text;
    for (std::size_t at = 0; at < line.size(); ++at) {
      text += line[at];
      if (line[at] == '\\' && at + 1 < line.size()) {
        text += line[++at];
        continue;
      }
      in_string ^= line[at] == '"';
      if (!in_string) depth += line[at] == '{' || line[at] == '[' ? 1 : line[at] == '}' || line[at] == ']' ? -1 : 0;
      if (depth != 0 && depth <= kMaxDepth) continue;
      const Json document = Json::parse(text, nullptr, false);
      if (document.is_discarded())
        dump.faults.push_back(dump.at(lines.front().number, "this JSON is not valid, or is nested too deep"));
      if (!document.is_discarded())
        JsonReader(lines.front().number, dump).walk(document, "", {Vendor::frr, Protocol::ospfv2});
      if (depth == 0 && begins_json(std::array{Line{0, line.substr(at + 1)}})) {
        text.clear();
        continue;
      }
      return count;
    }
  }
  dump.faults.push_back(dump.at(lines.front().number, "this JSON is cut short"));
  dump.other_output = {"JSON that is cut short", {Vendor::frr, Protocol::ospfv2}};
  return lines.size();
}

}  // namespace

void read_frr_json(std::vector<Line>& lines, Dump& dump) {
  std::vector<Line> others;
  for (std::span<Line> rest = lines; !rest.empty();) {
    const bool json = begins_json(rest);
    if (!json) others.push_back(std::move(rest.front()));
    rest = rest.subspan(json ? read_document(rest, dump) : 1);
  }
  lines = std::move(others);
}

}  // namespace weir::import
