// Routers' names, for what users type and for what they read.
#pragma once

#include "engine/engine.hpp"
#include "import/sheets.hpp"

namespace weir::query {

/// The user's own lists come first, in their order, and then the names in the LSAs (RFC 5642) as they were when it was
/// made. Any thread may use it.
class Directory {
 public:
  using Lists = std::vector<std::shared_ptr<const import::Names>>;

  Directory(const Engine& engine, std::vector<DomainId> domains, Lists lists);
  /// For output alone, by callers that must not wait for the engine.
  Directory(Lists lists, Engine::HostNames host_names);

  bool empty() const;
  /// Empty if it has none.
  std::string_view name_of(RouterId router, DomainId domain) const;
  /// Gives a router's name, or else its ID. It must not outlast the directory.
  RouterNamer namer(DomainId domain) const;
  void for_each_name(const std::function<void(RouterId, const std::string&)>& visit) const;

  /// For an ID, or a name in any case. A name that several routers have means the one that is in the database. It reads
  /// the engine, and throws std::invalid_argument.
  RouterId router(std::string_view word) const;

 private:
  bool is_in_database(RouterId router) const;

  const Engine* engine_ = nullptr;
  std::vector<DomainId> domains_;
  Lists lists_;
  Engine::HostNames host_names_;
};

}  // namespace weir::query
