// Reads the configuration's authentication keys.
#include "service/config/config_parts.hpp"
#include "speaker/authenticator.hpp"

namespace weir::service {
namespace {

using speaker::Algorithm;

constexpr std::string_view kDefaultChain = "default", kNoChain = "none";

void read_period(const Setting& table, const std::string& name, Timestamp& from, Timestamp& until) {
  if (const Setting start = table[name + "_from"]) from = start.time();
  if (const Setting end = table[name + "_until"]) {
    until = end.time();
    if (until <= from) end.fail(fmt::format("must be later than {}_from", name));
  }
}

speaker::Key read_key(const Setting& table) {
  table.allow({"chain", "id", "algorithm", "secret", "secret_file", "variant", "extended_sequence", "send_from",
               "send_until", "accept_from", "accept_until"});
  // HMAC-SHA-256 is the default algorithm, as in RFC 7166 §4.3.
  speaker::Key key{.algorithm = Algorithm::hmac_sha256};
  table["algorithm"].choose_up_to(key.algorithm, Algorithm::hmac_sha512);
  key.extended_sequence = table["extended_sequence"].is_true();
  if (key.extended_sequence && key.algorithm <= Algorithm::md5) {
    table["extended_sequence"].fail("RFC 7474 is only for the HMAC-SHA algorithms");
  }
  if (key.algorithm != Algorithm::simple || table["id"])
    key.id = table["id"].number(0, key.extended_sequence ? UINT32_MAX : UINT16_MAX);

  const std::optional<std::string> secret = read_secret(table, "secret");
  if (!secret) table["secret"].fail("is missing: give secret or secret_file");
  if (const std::size_t max_size = speaker::max_secret_size(key.algorithm); secret->size() > max_size) {
    table[table["secret"] ? "secret" : "secret_file"].fail(
        fmt::format("is longer than the {0} bytes that {1} takes. If the routers accept it, they use its first {0}",
                    max_size, to_string(key.algorithm)));
  }
  key.secret = *secret;

  table["variant"].choose_up_to(key.variant, speaker::KeyVariant::swapped_protocol_id);
  if (key.variant != speaker::KeyVariant::standard && key.algorithm == Algorithm::simple) {
    table["variant"].fail("is not for a simple password");
  }
  read_period(table, "send", key.send_from, key.send_until);
  read_period(table, "accept", key.accept_from, key.accept_until);
  return key;
}

}  // namespace

KeyChains::KeyChains(const Setting& keys) {
  for (const Setting& table : keys.items()) {
    const speaker::Key key = read_key(table);
    const std::string chain = table["chain"] ? table["chain"].text() : std::string(kDefaultChain);
    if (chain == kNoChain) table["chain"].fail("cannot be none, which stands for no authentication");
    const bool simple = key.algorithm == Algorithm::simple;
    for (const Entry& other : entries_) {
      if (other.chain != chain) continue;
      if (simple != (other.key.algorithm == Algorithm::simple)) {
        table["algorithm"].fail("a chain cannot mix simple passwords and digests; see " + other.table.origin);
      }
      if (key.extended_sequence != other.key.extended_sequence) {
        table["extended_sequence"].fail("must be the same for every key of a chain; see " + other.table.origin);
      }
      if (!simple && other.key.id == key.id) table["id"].fail("repeats the key at " + other.table.origin);
    }
    entries_.push_back({table, chain, key});
  }
}

std::vector<speaker::Key> KeyChains::use(const Setting& name, std::optional<Version> version) {
  const std::string chain = name ? name.text() : std::string(kDefaultChain);
  std::vector<speaker::Key> keys;
  for (Entry& entry : entries_) {
    if (entry.chain != chain) continue;
    if (version && !speaker::serves(entry.key.algorithm, *version)) {
      entry.table["algorithm"].fail(
          fmt::format("OSPFv3 has no simple password, and its interface ({}) uses this one", name.origin));
    }
    const std::uint32_t last_id = version == Version::v3        ? UINT16_MAX
                                  : entry.key.extended_sequence ? UINT32_MAX
                                                                : UINT8_MAX;
    if (version && entry.key.id > last_id) {
      entry.table["id"].fail(fmt::format("OSPFv{}'s key IDs end at {}, and its interface ({}) uses this one",
                                         raw(*version), last_id, name.origin));
    }
    entry.used = true;
    keys.push_back(entry.key);
  }
  if (name && keys.empty() && chain != kNoChain) name.fail("no [[key]] is in this chain");
  return keys;
}

void KeyChains::require_all_used() const {
  for (const Entry& entry : entries_) {
    if (!entry.used)
      entry.table["chain"].fail("no interface or passive port uses this key: name its chain in a key_chain");
  }
}

}  // namespace weir::service
