// Works out an LSA's type and header from a dump's fields, and holds the helpers that the body encoders share.
#include "import/encode.hpp"

#include <fmt/format.h>

#include "tlv/checksum.hpp"
#include "tlv/lsa_v3.hpp"
#include "tlv/validate.hpp"

namespace weir::import {
namespace {

namespace v2_option = tlv::v2_option;

/// A vendor's name for a type, reduced to lower-case letters and digits so that it can be searched for keywords.
class TypeName {
 public:
  explicit TypeName(std::string_view text) : name_(bare_word(text)) {}
  bool has(std::string_view part) const { return name_.find(part) != name_.npos; }

 private:
  std::string name_;
};

/// Recognises an LSA's type by keywords in its printed name and in the section's title. Returns nothing for a type that
/// weir does not read. The order of the tests matters, since a name such as "Inter-Area-Router" has several keywords.
std::optional<LsaKind> kind_named(const Value& type, const TypeName& title) {
  const TypeName name(type.text);
  if (type.text.starts_with("0x") || name.has("opaq") || name.has("opq") || name.has("information"))
    return LsaKind::opaque;
  if (name.has("intra")) return name.has("prefix") || name.has("pfx") ? std::optional(LsaKind::prefixes) : std::nullopt;
  if (name.has("inter") || name.has("sum")) {
    const bool router = name.has("asb") || name.has("router") || name.has("rtr") || title.has("asb");
    return router ? LsaKind::boundary_summary : LsaKind::summary;
  }
  if (name.has("nssa") || name.has("type7")) return LsaKind::nssa;
  if (name.has("extern")) return title.has("type7") || title.has("nssa") ? LsaKind::nssa : LsaKind::external;
  if (name.has("router")) return LsaKind::router;
  if (name.has("network")) return LsaKind::network;
  return name.has("link") ? std::optional(LsaKind::link) : std::nullopt;
}

std::uint16_t type_number(const Value& type, LsaKind kind, Version version, const Section& section) {
  using namespace tlv;
  const TypeName name(type.text);
  if (type.text.starts_with("0x"))
    return static_cast<std::uint16_t>(type.number(version == Version::v2 ? 0xff : 0xffff));
  if (version == Version::v2) {
    if (kind == LsaKind::opaque) {
      return name.has("area") ? v2_type::kAreaOpaque : name.has("as") ? v2_type::kAsOpaque : v2_type::kLinkOpaque;
    }
    if (kind > LsaKind::nssa) throw type.is_not("one of OSPFv2's");
    return kind == LsaKind::nssa ? v2_type::kNssa : raw(kind) + 1;
  }
  if (kind == LsaKind::opaque) return section.area ? v3_type::kAreaRouterInfo : v3_type::kAsRouterInfo;
  constexpr std::array kTypes{
      v3_type::kRouter, v3_type::kNetwork, v3_type::kInterAreaPrefix, v3_type::kInterAreaRouter, v3_type::kExternal,
      v3_type::kNssa,   v3_type::kLink,    v3_type::kIntraAreaPrefix};
  return kTypes.at(raw(kind)) | (name.has("extended") || type.text.starts_with("E-") ? v3_type::kExtended : 0);
}

/// Guesses the protocol from fields that only OSPFv3 has, for a part of a dump that was pasted without its heading.
Protocol protocol_shown_by(Values fields, LsaKind kind) {
  const Value* options = fields.find(Field::options);
  const bool v3 =
      kind == LsaKind::link || kind == LsaKind::prefixes || (options != nullptr && options->has_word("v6")) ||
      (kind != LsaKind::opaque && fields.find(Field::prefix) != nullptr) || fields.find(Field::destination) != nullptr;
  return v3 ? Protocol::ospfv3 : Protocol::ospfv2;
}

std::uint16_t age_of(const Value& value) {
  if (value.has_word("maxage")) return tlv::kMaxAge;
  const Value seconds{value.field, value.line, value.text.substr(0, value.text.find_first_of(" ("))};
  return static_cast<std::uint16_t>(std::min<std::uint32_t>(seconds.number(0xffff) & ~tlv::kDoNotAge, tlv::kMaxAge));
}

/// True if the dump does not show all of the OSPFv2 Options field. Cisco prints only some bits, as in "No
/// TOS-capability, DC", and leaves out the E bit, which tells a stub area from a normal one.
bool hides_options(const Value* options) {
  return options == nullptr || (!options->text.starts_with("0x") && options->text.find("TOS") != std::string::npos);
}

std::uint8_t v2_options_of(const Value* options) {
  if (options == nullptr) return v2_option::kExternal;
  if (options->text.starts_with("0x")) {
    return static_cast<std::uint8_t>(Value{Field::options, options->line, options->text.substr(0, 4)}.number());
  }
  constexpr std::uint8_t kMulticast = 0x04, kDown = 0x80;
  const auto bit = [&](std::string_view word, std::uint8_t value) { return options->has_word(word) ? value : 0; };
  return (hides_options(options) ? v2_option::kExternal : bit("e", v2_option::kExternal)) | bit("mc", kMulticast) |
         bit("n/p", v2_option::kPropagate) | bit("np", v2_option::kPropagate) | bit("type 7/5", v2_option::kPropagate) |
         bit("dc", v2_option::kDemandCircuit) | bit("o", v2_option::kOpaque) | bit("dn", kDown) |
         bit("downward", kDown);
}

/// Recovers the option bits that a dump does not print. It tries each combination of the four candidate bits until the
/// LSA's checksum equals the printed checksum. If none does, the LSA is left as it is.
void recover_options(Buffer& lsa, std::uint16_t checksum) {
  constexpr std::uint8_t kHidden =
      v2_option::kExternal | v2_option::kOpaque | v2_option::kPropagate | v2_option::kMultiTopology;
  Buffer trial = lsa;
  for (std::uint8_t flipped = kHidden; flipped != 0 && tlv::Lsa{lsa}.checksum() != checksum;
       flipped = (flipped - 1) & kHidden) {
    trial[2] = lsa[2] ^ flipped;
    tlv::set_lsa_checksum(trial);
    if (tlv::Lsa{trial}.checksum() == checksum) lsa = trial;
  }
}

void encode_body(Encoding& encoding, DumpedLsa& lsa) {
  const Values fields = encoding.fields;
  const bool v2 = encoding.protocol == Protocol::ospfv2;
  lsa.printed.sequence = encoding.header.sequence = fields[Field::sequence].hexadecimal();
  lsa.printed.age = encoding.header.age = age_of(fields[Field::age]);
  lsa.printed.checksum = fields[Field::checksum].hexadecimal(0xffff);
  lsa.printed.length = fields[Field::length].number(0xffff);
  if (v2) encoding.header.v2_options = v2_options_of(fields.find(Field::options));
  if (encoding.header.age == tlv::kMaxAge) {
    // Routers may strip the body from a flushed LSA, so its header is all that is needed.
    lsa.header_only = false;
    lsa.bytes = tlv::build_lsa(version_of(encoding.protocol), encoding.type, encoding.header, {});
  }
  if (lsa.header_only || !lsa.bytes.empty()) return;
  Buffer bytes = encoding.kind == LsaKind::opaque ? encode_opaque(encoding)
                 : v2                             ? encode_v2(encoding)
                                                  : encode_v3(encoding);
  if (v2 && hides_options(fields.find(Field::options))) recover_options(bytes, *lsa.printed.checksum);
  if (const tlv::LsaFault fault = tlv::validate(encoding.protocol, {bytes}); fault != tlv::LsaFault::none) {
    throw Unreadable(fields.line(), fmt::format("this LSA is malformed ({})", to_string(fault)));
  }
  lsa.bytes = std::move(bytes);
  if (encoding.first_error) throw Unreadable(*encoding.first_error);
}

}  // namespace

void Dump::add(const Section& section, Values fields, bool header_only) try {
  const Value& type = fields[Field::type];
  const std::optional<LsaKind> kind = kind_named(type, TypeName(section.title));
  if (!kind) return warnings.push_back(at(type.line, "an LSA of the type " + excerpt(type.text) + " is left out"));
  Encoding encoding{fields, section.protocol.value_or(protocol_shown_by(fields, *kind)), *kind};
  const Version version = version_of(encoding.protocol);
  encoding.type = type_number(type, *kind, version, section);
  encoding.header.router = RouterId{fields[Field::router].quad()};
  const std::uint32_t id = encoding.header.id = fields[Field::id].identifier();
  if (version == Version::v2 && *kind == LsaKind::opaque)
    encoding.header.id = opaque_type_of(fields) << 24 | (id & 0xffffff);

  const bool has_area = tlv::scope_of(version, encoding.type) != tlv::Scope::as;
  if (has_area && !section.area && *kind != LsaKind::link && !std::exchange(assumed_area_, true)) {
    warnings.push_back(at(fields.line(), "no heading names this LSA's area, so it is taken to be 0.0.0.0"));
  }
  DumpedLsa& lsa = lsas.emplace_back(DumpedLsa{section.vendor, *kind, section.context});
  lsa.key = {.protocol = encoding.protocol,
             .type = encoding.type,
             .area = has_area ? section.area.value_or(AreaId{}) : AreaId{},
             .id = encoding.header.id,
             .router = encoding.header.router};
  lsa.printed.id = id;
  lsa.header_only = header_only;
  try {
    encode_body(encoding, lsa);
    if (lsa.header_only) lsa.damage = at(fields.line(), "this LSA shows only its header");
  } catch (const Unreadable& error) {
    lsa.damage = at(error.line(), error.what());
  } catch (const std::length_error& error) {
    lsa.damage = at(fields.line(), error.what());
  }
} catch (const Unreadable& error) {
  faults.push_back(at(error.line(), error.what()));
}

void Encoding::for_each_link(const std::function<void(Values)>& read) {
  for (const Values link : fields.links()) {
    try {
      read(link);
    } catch (const Unreadable& error) {
      if (!first_error) first_error = error;
    }
  }
}

void Encoding::check_count(std::size_t listed, std::string_view things, const Buffer& lsa) {
  const Value* count = fields.find(Field::count);
  if (first_error) return;
  if (count != nullptr && count->number() > listed) {
    first_error.emplace(
        count->line, fmt::format("this LSA is cut short: it shows {} of its {} {}", listed, count->number(), things));
  }
  // An extended LSA may have TLVs that weir does not rebuild, so its printed length proves nothing.
  const bool extended = protocol != Protocol::ospfv2 && tlv::v3::is_extended(type);
  if (count == nullptr && !extended && fields[Field::length].number() > lsa.size()) {
    first_error.emplace(fields[Field::length].line,
                        fmt::format("this LSA is cut short: its {} {} fill {} of its {} bytes", listed, things,
                                    lsa.size(), fields[Field::length].number()));
  }
}

std::uint8_t Encoding::router_flags() const {
  using namespace tlv::router_flag;
  if (const Value* bits = fields.find(Field::bits)) return static_cast<std::uint8_t>(bits->hexadecimal(0xff));
  const Value* letters = fields.find(Field::letters);
  const Value* options = protocol == Protocol::ospfv2 ? fields.find(Field::options) : nullptr;
  const auto flag = [&](Field mark, char letter, std::string_view word, std::uint8_t value) {
    const bool set = fields.find(mark) != nullptr ||
                     (letters != nullptr && letters->text.find(letter) != std::string::npos) ||
                     (options != nullptr && options->has_word(word));
    return set ? value : 0;
  };
  return flag(Field::border, 'B', "abr", kBorder) | flag(Field::boundary, 'E', "asbr", kExternal) |
         flag(Field::virtual_endpoint, 'V', "virtual", kVirtual) | flag(Field::virtual_endpoint, 'V', "v", kVirtual) |
         flag(Field::translator, 'N', "nt", kNssaTranslator);
}

tlv::LinkType link_type_of(const Value& value) {
  using enum tlv::LinkType;
  const TypeName name(value.text);
  if (name.has("virtual")) return virtual_link;
  if (name.has("stub")) return stub;
  if (name.has("pointtopoint") || name.has("p2p")) return point_to_point;
  if (name.has("trans") || name.has("broadcast") || name.has("multiaccess")) return transit;
  for (const tlv::LinkType type : {point_to_point, transit, stub, virtual_link}) {
    if (value.text == std::to_string(raw(type)) || value.text == fmt::format("{:#x}", raw(type))) return type;
  }
  throw value.is_not("one of OSPF's");
}

std::vector<RouterId> attached_routers(Values fields) {
  std::vector<RouterId> routers;
  for (const Value* router : fields.all(Field::attached)) routers.push_back(RouterId{router->quad()});
  return routers;
}

bool shows_shutdown(Values values, std::uint16_t sub_tlv) {
  return values.find(Field::shutdown) != nullptr ||
         std::ranges::any_of(values.all(Field::sub_tlv), [&](const Value* value) {
           return value->text == std::to_string(sub_tlv) || value->text == fmt::format("{:#x}", sub_tlv);
         });
}

}  // namespace weir::import
