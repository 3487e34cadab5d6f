#include "query/lsa_detail.hpp"

#include <fmt/format.h>

#include "query/detail_tree.hpp"

namespace weir::query {
namespace detail {

std::string hex(Bytes bytes) { return fmt::format("{:02x}", fmt::join(bytes, "")); }

Tree bits(std::uint32_t value, BitNames names) {
  Tree list = Tree::array();
  for (const auto& [bit, name] : names) {
    if ((value & bit) != 0) list.push_back(name);
    value &= ~bit;
  }
  if (value != 0) list.push_back(fmt::format("{:#x}", value));
  return list;
}

Tree tlv_list(Bytes tlvs, const std::function<const char*(tlv::Tlv, Tree&)>& decode) {
  Tree list = Tree::array();
  for (const tlv::Tlv element : tlv::Tlvs(tlvs)) {
    Tree fields{{"tlv", "unknown"}, {"code", element.type()}};
    if (const char* name = decode(element, fields)) {
      fields["tlv"] = name;
    } else {
      fields["value"] = hex(element.value());
    }
    list.push_back(std::move(fields));
  }
  return list;
}

Tree router_flags(std::uint8_t flags) {
  using namespace tlv::router_flag;
  return bits(flags, {{kBorder, "B"}, {kExternal, "E"}, {kVirtual, "V"}, {kNssaTranslator, "Nt"}, {kHost, "H"}});
}

Tree router_list(const Sequence<tlv::AttachedRouter>& routers) {
  Tree list = Tree::array();
  for (const tlv::AttachedRouter router : routers) list.push_back(to_string(router.id()));
  return list;
}

}  // namespace detail

namespace {

using detail::Tree;

Tree decode(Protocol protocol, tlv::Lsa lsa, Dialect dialect) {
  return protocol == Protocol::ospfv2 ? detail::v2_body(lsa, dialect)
                                      : detail::v3_body(family_of(protocol), lsa, dialect);
}

bool is_nested(const Tree& value) { return value.is_array() && !value.empty() && value.front().is_object(); }

std::string plain(const Tree& value) {
  if (!value.is_array()) return value.is_string() ? value.get<std::string>() : value.dump();
  std::string list;
  for (const Tree& item : value) list.append(list.empty() ? "" : " ").append(plain(item));
  return list;
}

/// Writes an object's plain fields on one line, and each object in its lists on an indented line below.
void render(const Tree& object, std::size_t depth, std::string& out) {
  std::string line;
  for (const auto& field : object.items()) {
    if (is_nested(field.value()) || (field.value().is_array() && field.value().empty())) continue;
    line += fmt::format("{}{} {}", line.empty() ? "" : ", ", field.key(), plain(field.value()));
  }
  if (!line.empty()) out += std::string(2 * depth, ' ') + line + '\n';
  for (const Tree& value : object) {
    if (!is_nested(value)) continue;
    for (const Tree& child : value) render(child, depth + 1, out);
  }
}

}  // namespace

std::string lsa_detail_json(Protocol protocol, tlv::Lsa lsa, Dialect dialect) {
  return decode(protocol, lsa, dialect).dump();
}

std::string lsa_detail_text(Protocol protocol, tlv::Lsa lsa, Dialect dialect) {
  std::string text;
  render(decode(protocol, lsa, dialect), 1, text);
  return text;
}

}  // namespace weir::query
