// Translates between router IDs and host names.
#pragma once

#include "engine/engine_view.hpp"
#include "import/sheets.hpp"

namespace weir::query {

/// The user's lists of names take precedence, in their order. After them come the names in the LSAs (RFC 5642), as they
/// were when the directory was made. Any thread may use a directory.
class Directory {
 public:
  using Lists = std::vector<std::shared_ptr<const import::Names>>;

  Directory(const EngineView& view, std::vector<DomainId> domains, Lists lists);
  /// For callers that must not wait for the engine. Such a directory can name routers, but router() must not be called.
  /// `host_names` may be null.
  Directory(Lists lists, std::shared_ptr<const HostNamesByDomain> host_names);

  bool empty() const;
  /// Empty if the router has no name.
  std::string_view name_of(RouterId router, DomainId domain) const;
  /// Returns a function that gives a router's name, or else its ID. The function must not outlive the directory.
  RouterNamer namer(DomainId domain) const;
  void for_each_name(const std::function<void(RouterId, const std::string&)>& visit) const;

  /// Parses a router ID, or looks up a name without regard to case. If several routers have the name, it means the
  /// router that is in the database. Reads the engine, and throws std::invalid_argument.
  RouterId router(std::string_view word) const;

 private:
  bool is_in_database(RouterId router) const;

  const EngineView* view_ = nullptr;
  std::vector<DomainId> domains_;
  Lists lists_;
  std::shared_ptr<const HostNamesByDomain> host_names_;
};

}  // namespace weir::query
