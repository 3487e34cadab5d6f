#include "speaker/database.hpp"

namespace weir::speaker {

const lsdb::Record* Database::find(const lsdb::Key& key) {
  const lsdb::Record* record = access().find(key);
  if (record == nullptr) return nullptr;
  return record->expiry() > std::chrono::floor<std::chrono::seconds>(clock_.now()) ? record : nullptr;
}

const lsdb::Record* Database::find(const Interface& interface, const LsaId& lsa) {
  const std::optional<lsdb::Key> key = interface.key_of(lsa);
  return key ? find(*key) : nullptr;
}

void Database::prefetch(const Interface& interface, const LsaId& lsa) {
  if (const std::optional<lsdb::Key> key = interface.key_of(lsa)) access().prefetch(*key);
}

}  // namespace weir::speaker
