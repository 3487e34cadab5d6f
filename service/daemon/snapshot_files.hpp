// The service's snapshot, and the one before it, which stands in if that is damaged.
#pragma once

#include "engine/engine.hpp"

namespace weir::service {

/// Each method throws InputError or std::system_error.
class SnapshotFiles {
 public:
  explicit SnapshotFiles(const std::string& path);

  void require_writable_folder() const;

  struct Loaded {
    std::shared_ptr<Engine> engine;
    Timestamp taken;
  };
  /// Nothing if there is no file.
  std::optional<Loaded> load(const EngineOptions& options) const;
  /// One thread at a time. Returns how many LSAs it wrote.
  std::uint64_t save(const Engine& engine) const;

 private:
  std::string path_;
  std::string previous_;
};

}  // namespace weir::service
