// The speaker's access to the link-state database, which it shares with the workers.
#pragma once

#include <functional>
#include <optional>

#include "lsdb/store.hpp"
#include "speaker/clock.hpp"
#include "speaker/interface.hpp"

namespace weir::speaker {

/// The first use opens an lsdb::Access, and release() ends it. Records stay valid in between.
class Database {
 public:
  Database(lsdb::Store& store, const Clock& clock) : clock_(clock), session_(store) {}

  /// Returns null if the LSA is absent or has aged out.
  const lsdb::Record* find(const lsdb::Key& key);
  const lsdb::Record* find(const Interface& interface, const LsaId& lsa);
  void prefetch(const Interface& interface, const LsaId& lsa);
  void for_each(const std::function<void(const lsdb::Record&)>& visit) { access().for_each(visit); }
  lsdb::Outcome install(const lsdb::Key& key, tlv::Lsa lsa) { return access().install({key, lsa, clock_.now()}); }
  /// Publishes the changes made, and lets the store reclaim memory again.
  void release() { access_.reset(); }

 private:
  lsdb::Access& access() { return access_ ? *access_ : access_.emplace(session_); }

  const Clock& clock_;
  lsdb::Session session_;
  std::optional<lsdb::Access> access_;
};

}  // namespace weir::speaker
