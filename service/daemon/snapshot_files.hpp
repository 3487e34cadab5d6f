// The service's snapshot file, and the previous snapshot, which is kept in case the latest is damaged.
#pragma once

#include "engine/engine.hpp"

namespace weir::service {

/// Every method reports a failure by throwing InputError or std::system_error.
class SnapshotFiles {
 public:
  explicit SnapshotFiles(const std::string& path);

  void require_writable_folder() const;

  struct Loaded {
    std::shared_ptr<Engine> engine;
    Timestamp taken;
  };
  /// Loads the snapshot into a new engine, or returns nothing if there is no file. If the file is damaged and the
  /// previous snapshot is sound, it renames the file to `PATH.damaged` and loads the previous snapshot.
  std::optional<Loaded> load(const EngineOptions& options) const;
  /// Writes a new snapshot, and returns the number of LSAs in it. One thread at a time may call it.
  std::uint64_t save(const Engine& engine) const;

 private:
  std::string path_;
  std::string previous_;
};

}  // namespace weir::service
