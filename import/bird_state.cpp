// Parses the output of BIRD's `show ospf state`. The parser goes by the words alone, because indentation is often lost
// when the text is pasted.
#include "import/bird_state.hpp"

#include <sstream>

namespace weir::import {
namespace {

using Entry = BirdState::Entry;
using Words = std::vector<std::string>;

Words words_of(const Line& line) {
  std::istringstream stream(line.text);
  return {std::istream_iterator<std::string>(stream), {}};
}

std::optional<Entry::Type> entry_type(std::string_view word) {
  constexpr std::array kWords{"router", "vlink", "network", "stubnet", "xnetwork", "xrouter", "external", "nssa-ext"};
  const auto* found = std::ranges::find(kWords, word);
  return found != kWords.end() ? std::optional(Entry::Type(found - kWords.begin())) : std::nullopt;
}

Prefix prefix_in(const Value& value) {
  if (const auto prefix = Prefix::parse(value.text); prefix && value.text.find('/') != std::string::npos)
    return *prefix;
  throw value.is_not("a prefix");
}

BirdState::NetworkName network_name(const Value& value) {
  if (!value.text.starts_with('[') || !value.text.ends_with(']')) return {prefix_in(value)};
  const std::string inner = value.text.substr(1, value.text.size() - 2);
  const std::size_t dash = inner.find('-');
  BirdState::NetworkName name{.id = Value{value.field, value.line, inner.substr(0, dash)}.quad()};
  if (dash != std::string::npos) name.interface = Value{value.field, value.line, inner.substr(dash + 1)}.identifier();
  return name;
}

Entry entry_of(Entry::Type type, const Words& words, std::uint32_t line) {
  using enum Entry::Type;
  const bool is_external = type >= external;
  if (words.size() % 2 != 0 || words.size() < 4 || (words[2] != "metric" && !(is_external && words[2] == "metric2"))) {
    throw Unreadable(line, "it has no metric");
  }
  const Value to{Field::destination, line, words[1]};
  Entry entry{type};
  entry.to = type == network                                      ? network_name(to)
             : type == router || type == vlink || type == xrouter ? BirdState::NetworkName{.id = to.quad()}
                                                                  : BirdState::NetworkName{prefix_in(to)};
  entry.metric = Metric{
      Value{Field::metric, line, words[3]}.number(raw(type <= stubnet ? Metric::max_link : Metric::ls_infinity))};
  entry.type2 = words[2] == "metric2";
  for (std::size_t at = 4; at < words.size(); at += 2) {
    if (is_external && words[at] == "via") {
      entry.via = Value{Field::forwarding, line, words[at + 1]}.address();
    } else if (is_external && words[at] == "tag") {
      entry.tag = Value{Field::tag, line, words[at + 1]}.hexadecimal();
    } else {
      throw Unreadable(line, "it goes on after its metric");
    }
  }
  return entry;
}

class BirdReader {
 public:
  BirdReader(const NetworkIds& network_id, Dump& dump) : network_id_(network_id), dump_(dump) {}

  void read(std::span<const Line> lines) {
    for (std::size_t at = 0; at < lines.size(); ++at) {
      const Line& line = lines[at];
      // Every file passes through here, so other vendors' lines are skipped cheaply. Most of them begin with a capital
      // letter, and BIRD's keywords do not.
      if (state_.areas.empty() && std::islower(static_cast<unsigned char>(line.text[0])) == 0) continue;
      try {
        take(line, words_of(line), at + 1 < lines.size() ? lines[at + 1].text : "");
      } catch (const Unreadable& error) {
        dump_.faults.push_back(dump_.at(line.number, excerpt(line.text) + " is not understood: " + error.what()));
      }
    }
    end_output();
  }

 private:
  void take(const Line& line, const Words& words, std::string_view next) {
    const auto area = words.size() == 2 && words[0] == "area" ? parse_dotted_quad(words[1]) : std::nullopt;
    if (area && (next.starts_with("router ") || !state_.areas.empty())) return begin_area(AreaId{*area});
    const auto type = entry_type(words[0]);
    if (state_.areas.empty()) {
      if (!type || words.size() != 4 || words[2] != "metric" || std::exchange(orphans_reported_, true)) return;
      dump_.other_output = {"a part of BIRD's state, without its area", {Vendor::bird}};
      return dump_.faults.push_back(
          dump_.at(line.number, excerpt(line.text) + " belongs to an area whose start is cut off"));
    }
    if (is_prompt(line.text) || words[0] == "BIRD" || words[0].starts_with("OSPF")) return end_output();
    if (line.text == "other ASBRs") {
      area_ = nullptr;
      return begin_section(nullptr, nullptr, line);
    }
    unreachable_ |= words[0] == "unreachable";
    if (words[0] == "distance" || words[0] == "unreachable") return;
    const bool has_digits = line.text.find_first_of("0123456789") != std::string::npos;
    if (words.size() == 2 && (type || words[0] == "dr" || words[0] == "address") && has_digits)
      return take_name(line, words, next);
    if (type && router_ != nullptr && (has_digits || words.size() == 1))
      return router_->entries.push_back(entry_of(*type, words, line.number));
    if (line.text.find("metric") != std::string::npos && has_digits)
      throw Unreadable(line.number, "it fits no link that BIRD prints here");
  }

  /// Handles a line that has a keyword and one name. `router ID` may begin a router's section or list a member of a
  /// network, and without indentation only the next line tells which.
  void take_name(const Line& line, const Words& words, std::string_view next) {
    const Value name{Field::id, line.number, words[1]};
    const bool begins_section = next.starts_with("distance") || next.starts_with("unreachable") || area_ == nullptr;
    if (words[0] == "router" && begins_section) {
      BirdState::Router& router =
          (area_ != nullptr ? area_->routers : state_.other_boundary_routers)[RouterId{name.quad()}];
      router.line = line.number;
      begin_section(&router, nullptr, line);
    } else if (words[0] == "network" && area_ != nullptr && (begins_section || next.starts_with("dr "))) {
      const BirdState::NetworkName lan_name = network_name(name);
      begin_section(nullptr, &area_->networks.emplace_back(BirdState::Network{lan_name, RouterId{lan_name.id}}), line);
    } else if (network_ != nullptr && words[0] == "router") {
      network_->routers.push_back(RouterId{name.quad()});
    } else if (network_ != nullptr && words[0] == "dr") {
      network_->designated = RouterId{name.quad()};
    } else if (network_ != nullptr && words[0] == "address") {
      network_->prefixes.push_back(prefix_in(name));
    } else {
      throw Unreadable(line.number, "it is cut short");
    }
  }

  /// BIRD lists areas in ascending order, so an ID that is not higher than the last begins the output of another
  /// command.
  void begin_area(AreaId id) {
    if (!state_.areas.empty() && id <= state_.areas.rbegin()->first) end_output();
    area_ = &state_.areas[id];
    router_ = nullptr;
    network_ = nullptr;
    orphans_reported_ = false;
  }

  void begin_section(BirdState::Router* router, BirdState::Network* network, const Line& line) {
    router_ = router;
    network_ = network;
    section_line_ = line.number;
    unreachable_ = false;
  }

  /// True if the output seems to be cut off. BIRD prints an area's routers in ascending order, and then its networks.
  /// So the output is cut if a link leads to a router beyond the last one, or to a network when none was printed, or if
  /// the last section lacks the link back to a router that lists it.
  bool ends_early() const {
    if (area_ == nullptr) return false;
    if (area_->routers.empty() || (area_->routers.size() == 1 && router_ != nullptr && router_->entries.empty()))
      return true;
    const RouterId last = area_->routers.rbegin()->first;
    for (const auto& [id, router] : area_->routers) {
      for (const Entry& entry : router.entries) {
        if (entry.type == Entry::Type::network && entry.to == (network_ != nullptr ? network_->name : entry.to)) {
          if (network_ == nullptr || (!unreachable_ && std::ranges::count(network_->routers, id) == 0)) return true;
        }
        if (entry.type != Entry::Type::router || router_ == nullptr || entry.to.id < raw(last)) continue;
        const auto links_back = [&, origin = id](const Entry& back) {
          return back.type == entry.type && back.to.id == raw(origin);
        };
        if (entry.to.id > raw(last) || (!unreachable_ && std::ranges::none_of(router_->entries, links_back)))
          return true;
      }
    }
    return false;
  }

  void end_output() {
    if (state_.areas.empty()) return;
    if (ends_early()) dump_.faults.push_back(dump_.at(section_line_, "the dump is cut short in or after this section"));
    encode_bird_state(state_, network_id_, dump_);
    state_ = {};
  }

  const NetworkIds& network_id_;
  Dump& dump_;
  BirdState state_;
  BirdState::Area* area_ = nullptr;
  BirdState::Router* router_ = nullptr;
  BirdState::Network* network_ = nullptr;
  std::uint32_t section_line_ = 0;
  /// True if BIRD marks the current section as unreachable. Such a section need not list links back to its neighbours.
  bool unreachable_ = false;
  /// True once lines that precede any `area` line have been reported, so that they give only one message.
  bool orphans_reported_ = false;
};

}  // namespace

void read_bird_state(std::span<const Line> lines, const NetworkIds& network_id, Dump& dump) {
  BirdReader(network_id, dump).read(lines);
}

}  // namespace weir::import
