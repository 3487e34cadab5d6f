#include "service/daemon/snapshot_files.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <filesystem>

#include "base/input_error.hpp"
#include "base/log.hpp"
#include "engine/snapshot.hpp"

namespace weir::service {
namespace {

namespace fs = std::filesystem;

SnapshotFiles::Loaded load_one(const std::string& path, const EngineOptions& options) {
  auto engine = std::make_shared<Engine>(options);
  const Timestamp taken = read_snapshot(*engine, path);
  return {std::move(engine), taken};
}

}  // namespace

SnapshotFiles::SnapshotFiles(const std::string& path)
    : path_(fs::weakly_canonical(fs::absolute(path))), previous_(path_ + ".previous") {}

void SnapshotFiles::require_writable_folder() const {
  const fs::path folder = fs::path(path_).parent_path();
  if (access(folder.c_str(), W_OK) == 0) return;
  throw InputError(fmt::format(
      "{}: cannot write snapshots there: {}. Without its privileges weir needs the folder to be its user's: see --user",
      folder.string(), std::strerror(errno)));
}

std::optional<SnapshotFiles::Loaded> SnapshotFiles::load(const EngineOptions& options) const {
  require_writable_folder();
  if (!fs::exists(path_)) return std::nullopt;
  std::string fault;
  try {
    return load_one(path_, options);
  } catch (const InputError& error) {
    fault = error.what();
  }
  std::optional<Loaded> older;
  try {
    older = load_one(previous_, options);
  } catch (const InputError&) {
    // The service must not start, since its next snapshot would overwrite the damaged file.
    throw InputError(fault + ". Move the file away to start without it");
  }
  std::string damaged_path = path_ + ".damaged";
  while (fs::exists(damaged_path)) damaged_path += '~';
  fs::rename(path_, damaged_path);
  fs::rename(previous_, path_);
  log_warning(fmt::format("{}. It is now {}, and the snapshot before it takes its place", fault, damaged_path));
  return older;
}

std::uint64_t SnapshotFiles::save(const Engine& engine) const {
  // A hard link keeps the old snapshot without copying it. A file system without hard links gets no previous snapshot.
  const std::string temporary_link = previous_ + ".tmp";
  std::error_code ignored;
  fs::remove(temporary_link, ignored);
  fs::create_hard_link(path_, temporary_link, ignored);
  const std::uint64_t count = write_snapshot(engine, path_);
  fs::rename(temporary_link, previous_, ignored);
  return count;
}

}  // namespace weir::service
