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
    std::string name = lower_case(cells[at]);
    std::erase_if(name, [](unsigned char letter) { return std::isalnum(letter) == 0; });
    const auto is = [&](std::string_view names) { return names.find(' ' + name + ' ') != names.npos; };
    if (is(" router routerid routera router1 a aend from source src ce cea ce1 ")) layout.router = at;
    if (is(" neighbor neighbour neighborid neighbourid routerb router2 b bend z zend to destination dst remote peer "
           "ceb ce2 "))
      layout.neighbor = at;
    if (is(" local localaddress localip address interfaceid ")) layout.local = at;
    if (is(" link ")) layout.link = at;
    if (is(" instance ")) layout.instance = at;
    std::erase_if(name, [](unsigned char letter) { return std::isdigit(letter) != 0; });
    if (is(" pe pes pea peb pez ape bpe zpe localpe remotepe ingresspe egresspe provideredge provideredges via "))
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

/// One cell may list several. A name may have spaces, so the cell's parts count both whole and word by word.
std::set<std::string> pes_in(const std::string& cell) {
  std::set<std::string> pes;
  for (const std::string_view separators : {",;|", ",;| "}) {
    for (std::size_t start = 0, end = 0; start < cell.size(); start = end + 1) {
      end = std::min(cell.find_first_of(separators, start), cell.size());
      pes.insert(lower_case(trimmed(std::string_view(cell).substr(start, end - start))));
    }
  }
  pes.erase("");
  return pes;
}

}  // namespace

std::vector<Circuit> read_circuits(const std::string& path, std::span<const std::string> pes) {
  dataplane::InputStream stream(path);
  const std::vector<SheetRow> sheet = parse_sheet(read_text(stream), path);
  std::span<const SheetRow> rows = sheet;
  const Layout layout = find_layout(rows, path);
  std::vector<Circuit> circuits;
  std::set<std::string> known;
  for (const SheetRow& row : rows) {
    const auto cell = [&](Column column) { return column && *column < row.cells.size() ? row.cells[*column] : ""; };
    if (layout_named_by(row.cells)) continue;
    std::set<std::string> crossed;
    for (const std::size_t column : layout.pes) crossed.merge(pes_in(cell(column)));
    const bool wanted =
        std::ranges::any_of(pes, [&](const std::string& pe) { return crossed.contains(lower_case(pe)); });
    known.merge(crossed);
    if (!wanted) continue;
    const std::string origin = fmt::format("{}:{}", path, row.line);
    if (layout.link ? cell(layout.link).find(':') == std::string::npos
                    : cell(layout.router).empty() || cell(layout.neighbor).empty()) {
      throw InputError(origin + ": the row does not name both ends of its link");
    }
    std::string link = layout.link ? cell(layout.link) : cell(layout.router) + ':' + cell(layout.neighbor);
    if (!cell(layout.local).empty() && cell(layout.local) != "-") link += ':' + cell(layout.local);
    circuits.push_back({cell(layout.instance).empty() ? link : cell(layout.instance) + '/' + link, origin});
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
