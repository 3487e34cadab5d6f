#include <fmt/format.h>

#include <set>

#include "dataplane/frame.hpp"
#include "tools/import/sheets.hpp"

namespace weir::import {
namespace {

using dataplane::InputError;
using Column = std::optional<std::size_t>;

struct Layout {
  Column router;
  Column neighbor;
  Column local;
  Column link;
  Column instance;
  std::vector<std::size_t> pes;
};

/// Nothing unless the row names a link's columns and a PE's.
std::optional<Layout> layout_named_by(const std::vector<std::string>& cells) {
  Layout layout;
  for (std::size_t at = 0; at < cells.size(); ++at) {
    std::string name = bare_word(cells[at]);
    const auto is = [&](std::string_view names) { return names.find(' ' + name + ' ') != names.npos; };
    if (is(" router routerid routera router1 a aend from source src ce cea ce1 ")) layout.router = at;
    if (is(" neighbor neighbour neighborid neighbourid routerb router2 b bend z zend to destination dst remote peer "
           "ceb ce2 "))
      layout.neighbor = at;
    if (is(" local localaddress localip address interfaceid ")) layout.local = at;
    if (is(" link ")) layout.link = at;
    if (is(" instance ")) layout.instance = at;
    std::erase_if(name, [](unsigned char letter) { return std::isdigit(letter) != 0; });
    if (is(" pe pes pea peb pez peaend pebend pezend aendpe bendpe zendpe pename ape bpe zpe localpe remotepe "
           "ingresspe egresspe provideredge provideredges via "))
      layout.pes.push_back(at);
  }
  if (layout.router && layout.neighbor) layout.link.reset();
  return (layout.link || (layout.router && layout.neighbor)) && !layout.pes.empty() ? std::optional(layout)
                                                                                    : std::nullopt;
}

/// Without a header, a row has two routers and then their PEs.
Layout find_layout(std::span<const SheetRow>& rows, const std::string& path) {
  for (std::size_t at = 0; at < rows.size(); ++at) {
    const std::vector<std::string>& cells = rows[at].cells;
    if (const auto named = layout_named_by(cells)) {
      rows = rows.subspan(at + 1);
      return *named;
    }
    if (std::ranges::none_of(cells, [](const std::string& cell) { return parse_dotted_quad(cell).has_value(); }))
      continue;
    if (at != 0 || cells.size() < 3 || !parse_dotted_quad(cells[0]) || !parse_dotted_quad(cells[1]) ||
        parse_dotted_quad(cells[2]))
      break;
    Layout layout{0, 1};
    for (const SheetRow& row : rows) {
      while (layout.pes.size() + 2 < row.cells.size()) layout.pes.push_back(layout.pes.size() + 2);
    }
    return layout;
  }
  throw InputError(path +
                   ": no header names its columns. It needs router, neighbor and pe, and may have local, instance and "
                   "more columns of PEs");
}

std::vector<std::string> parts_of(std::string_view cell, std::string_view separators) {
  std::vector<std::string> parts;
  for (std::size_t start = 0, end = 0; start < cell.size(); start = end + 1) {
    end = std::min(cell.find_first_of(separators, start), cell.size());
    parts.push_back(lower_case(trimmed(cell.substr(start, end - start))));
  }
  std::erase(parts, "");
  return parts;
}

/// One cell may list several. A name may have spaces, so they part only words that each end in a number.
std::set<std::string> pes_in(const std::string& cell) {
  std::set<std::string> pes;
  for (const std::string& part : parts_of(cell, ",;|/")) {
    const std::vector<std::string> words = parts_of(part, " ");
    const auto numbered = [](const std::string& word) { return word.back() >= '0' && word.back() <= '9'; };
    std::ranges::all_of(words, numbered) ? pes.insert(words.begin(), words.end()) : static_cast<void>(pes.insert(part));
  }
  return pes;
}

const std::string* mention_of(std::span<const std::string> pes, const std::vector<std::string>& cells) {
  for (const std::string& cell : cells) {
    for (const std::string& pe : pes) {
      if (bare_word(cell) == bare_word(pe) || std::ranges::count(parts_of(cell, ",;|/ .:()"), lower_case(pe)) != 0)
        return &cell;
    }
  }
  return nullptr;
}

}  // namespace

Circuits read_circuits(const std::string& path, std::span<const std::string> pes) {
  dataplane::InputStream stream(path);
  const std::vector<SheetRow> sheet = parse_sheet(read_text(stream), path);
  std::span<const SheetRow> rows = sheet;
  const Layout layout = find_layout(rows, path);
  Circuits circuits;
  std::set<std::string> known;
  for (const SheetRow& row : rows) {
    const auto cell = [&](Column column) { return column && *column < row.cells.size() ? row.cells[*column] : ""; };
    if (layout_named_by(row.cells)) continue;
    std::set<std::string> crossed;
    for (const std::size_t column : layout.pes) crossed.merge(pes_in(cell(column)));
    const bool wanted =
        std::ranges::any_of(pes, [&](const std::string& pe) { return crossed.contains(lower_case(pe)); });
    known.merge(crossed);
    const std::string origin = fmt::format("{}:{}", path, row.line);
    if (const std::string* mention = wanted ? nullptr : mention_of(pes, row.cells))
      circuits.warnings.push_back(fmt::format(
          "{}: this link is left out, though it has {}. A PE's name must be whole, and in a column headed pe", origin,
          excerpt(*mention)));
    if (!wanted) continue;
    if (layout.link ? cell(layout.link).find(':') == std::string::npos
                    : cell(layout.router).empty() || cell(layout.neighbor).empty()) {
      throw InputError(origin + ": the row does not name both ends of its link");
    }
    std::string link = layout.link ? cell(layout.link) : cell(layout.router) + ':' + cell(layout.neighbor);
    if (!cell(layout.local).empty() && cell(layout.local) != "-") link += ':' + cell(layout.local);
    circuits.crossing.push_back({cell(layout.instance).empty() ? link : cell(layout.instance) + '/' + link, origin});
  }
  for (const std::string& pe : pes) {
    if (known.contains(lower_case(pe))) continue;
    std::vector<std::string> shown;
    for (auto at = known.begin(); at != known.end() && shown.size() < 10; ++at) shown.push_back(excerpt(*at));
    throw InputError(fmt::format("{}: no link crosses {}. Its PEs are {}{}", path, excerpt(pe),
                                 shown.empty() ? "none" : fmt::format("{}", fmt::join(shown, ", ")),
                                 shown.size() < known.size() ? ", ..." : ""));
  }
  return circuits;
}

}  // namespace weir::import
