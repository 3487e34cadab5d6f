// Reads dumps that label each value, as Cisco, FRRouting, Junos and Huawei do. Each line is matched against the
// patterns in phrases.cpp. Headings update the current section, and other lines add fields to the open LSA, which is
// encoded when the next LSA, heading or prompt begins.
#include "import/phrases.hpp"

namespace weir::import {
namespace {

using Role = Phrase::Role;

bool has_any(std::string_view text, std::initializer_list<std::string_view> words) {
  return std::ranges::any_of(words, [&](std::string_view word) { return text.find(word) != text.npos; });
}

/// True if a line that matched no pattern seems to hold topology, and so deserves a warning. Outside an LSA the test is
/// stricter, because a saved session also holds the output of other commands.
bool looks_like_link(std::string_view line, bool inside_lsa) {
  const std::string text = lower_case(line);
  const bool logged = has_any(text, {"%", "rpd["}) || text.starts_with('!') || text.starts_with('#');
  if (logged) return false;
  if (has_any(text, {"link connected", "(link id", "(link data"})) return true;
  // A line of only digits and dots is probably the rest of a value that a narrow terminal has wrapped.
  if (inside_lsa && text.find_first_not_of("0123456789.") == text.npos) return true;
  return inside_lsa && text.find_first_of("0123456789") != text.npos &&
         has_any(text, {"link", "metric", "neighbor", "nbr-", "attached", "prefix", "mask", "data", "stub", "addr"});
}

class LabelledReader {
 public:
  LabelledReader(FirstProcesses& processes, Dump& dump) : dump_(dump), first_process_(processes) {}

  void read(std::span<const Line> lines, bool whole_last_line) {
    const std::uint32_t last_line = lines.empty() ? 0 : lines.back().number;
    while (!lines.empty()) {
      Match match = add_if_octets(lines.front()) ? Match{&kOctets} : match_phrase(lines);
      match.phrase != nullptr ? add_match(lines.front(), match) : skip_unmatched(lines.front());
      lines = lines.subspan(match.lines);
    }
    const bool may_be_cut = !whole_last_line && !fields_.empty() && fields_.back().line == last_line;
    end_lsa();
    if (may_be_cut) check_last_value(last_line);
  }

 private:
  /// Stands in as the match for a line of a hex dump, which no pattern describes.
  static constexpr Phrase kOctets{};

  bool has(Field field) const { return !fields_.empty() && Values(fields_).find(field) != nullptr; }

  /// If the line continues an opaque LSA's hex dump, adds it to the open LSA and returns true.
  bool add_if_octets(const Line& line) {
    const bool in_hex =
        !fields_.empty() && (fields_.back().field == Field::hex || fields_.back().field == Field::octets);
    if (!in_hex || line.text.find_first_not_of("0123456789abcdefABCDEF ") != line.text.npos) return false;
    fields_.push_back({Field::octets, line.number, line.text});
    return true;
  }

  void add_match(const Line& line, Match& match) {
    const Phrase& phrase = *match.phrase;
    const bool starts = phrase.role == Role::header_row ||
                        (phrase.role == Role::start && (fields_.empty() || has(match.values.front().field)));
    if (starts || phrase.role >= Role::heading) end_lsa();
    if (phrase.vendor) section_.vendor = *phrase.vendor;
    if (phrase.protocol) section_.protocol = phrase.protocol;
    dump_.has_heading |= phrase.role == Role::heading && section_.protocol;
    if (phrase.role == Role::heading) return follow_heading(match.values);
    if (phrase.role > Role::heading) {
      dump_.other_output = {phrase.role == Role::headers  ? "only the LSAs' headers"
                            : phrase.role == Role::counts ? "only counts of LSAs"
                                                          : "routes, and no database",
                            section_};
      return;
    }
    if (!starts && fields_.empty()) {
      if (phrase.role != Role::distinctive_body || std::exchange(orphans_reported_, true)) return;
      return dump_.faults.push_back(
          dump_.at(line.number, excerpt(line.text) + " belongs to an LSA whose start is cut off"));
    }
    orphans_reported_ = false;
    header_only_ = phrase.role == Role::header_row;
    std::ranges::move(match.values, std::back_inserter(fields_));
  }

  /// Handles a line that matched no pattern. A prompt ends the command's output, and a suspicious line gets a warning.
  void skip_unmatched(const Line& line) {
    if (is_prompt(line.text)) {
      end_lsa();
      vrf_named_alone_ = false;
      const std::string command = lower_case(line.text);
      if (const std::size_t at = command.find(" ospf"); at != command.npos) dump_.commands.insert(command.substr(at));
      return section_.context.clear();
    }
    // Opaque and extended LSAs have many TLVs that routes do not need, so their unknown lines get the stricter test.
    const Value* type = fields_.empty() ? nullptr : Values(fields_).find(Field::type);
    const bool opaque =
        type != nullptr && has_any(lower_case(type->text), {"opaq", "opq", "inform", "extended", "e-r"});
    if (!looks_like_link(line.text, !fields_.empty() && !opaque)) return;
    dump_.warnings.push_back(dump_.at(line.number, excerpt(line.text) + " is not understood"));
  }

  void follow_heading(const std::vector<Value>& heading) try {
    if (heading.empty()) return;
    const Values values(heading);
    const Value* vrf = values.find(Field::vrf);
    const Value* title = values.find(Field::title);
    const Value* local_router = values.find(Field::local_router);
    section_.title = title != nullptr ? lower_case(title->text) : "";
    dump_.titles.insert(section_.title);
    if (local_router != nullptr) section_.area.reset();
    if (const Value* area = values.find(Field::area)) section_.area = AreaId{area->identifier()};
    if (const Value* family = values.find(Field::family); family != nullptr && family->has_word("ipv4")) {
      section_.protocol = Protocol::ospfv3_ipv4;
    }
    if (vrf != nullptr || (local_router != nullptr && !vrf_named_alone_)) {
      const bool usual = vrf == nullptr || vrf->text == "default" || vrf->text == "master";
      section_.context = usual ? "" : "VRF " + excerpt(vrf->text);
    }
    if (vrf != nullptr || local_router != nullptr) vrf_named_alone_ = local_router == nullptr;
    // A process ID is local to its router, so two routers may use different IDs in one domain. A second ID means a
    // second domain only if the same router prints both.
    const Value* process = values.find(Field::process);
    if (process == nullptr) return;
    const auto first =
        first_process_.try_emplace({local_router->text, section_.context, section_.protocol}, process->text).first;
    if (first->second != process->text)
      section_.context += (section_.context.empty() ? "process " : ", process ") + excerpt(process->text);
  } catch (const Unreadable& error) {
    dump_.faults.push_back(dump_.at(error.line(), error.what()));
  }

  void end_lsa() {
    if (!fields_.empty()) dump_.add(section_, Values(fields_), header_only_);
    fields_.clear();
  }

  /// Detects a file that ends in the middle of a number, which still parses as a shorter number. Only the checksum can
  /// show that, and only if the dump prints every bit of this kind of LSA. So the last LSA is marked as damaged if its
  /// checksum is wrong while that of the LSA before it, of the same kind, is right.
  void check_last_value(std::uint32_t line) {
    const auto exact = [](const DumpedLsa& lsa) { return tlv::Lsa{lsa.bytes}.checksum() == lsa.printed.checksum; };
    if (dump_.lsas.size() < 2) return;
    DumpedLsa& last = dump_.lsas.back();
    const DumpedLsa& before = dump_.lsas[dump_.lsas.size() - 2];
    if (!last.damage.empty() || last.kind != before.kind || last.kind == LsaKind::opaque || exact(last) ||
        !exact(before))
      return;
    last.damage = dump_.at(line, "the last line is cut short: the LSA does not fit its checksum");
  }

  Dump& dump_;
  Section section_;
  /// The fields of the open LSA. The list is empty between LSAs.
  std::vector<Value> fields_;
  bool header_only_ = false;
  /// True once the lines of an LSA whose start is missing have been reported, so that they give only one message.
  bool orphans_reported_ = false;
  /// True if the last heading named a VRF and no router. FRRouting prints the VRF on a line before the router's
  /// heading, and that heading must then not reset the VRF.
  bool vrf_named_alone_ = false;
  FirstProcesses& first_process_;
};

}  // namespace

void read_labelled_text(std::span<const Line> lines, bool whole_last_line, FirstProcesses& processes, Dump& dump) {
  LabelledReader(processes, dump).read(lines, whole_last_line);
}

}  // namespace weir::import
