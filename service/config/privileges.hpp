// Drops the privileges that weir needs only while it opens its ports.
#pragma once

#include <sys/types.h>

#include <optional>
#include <string>

namespace weir::service {

struct User {
  std::string name;
  uid_t id = 0;
  gid_t group = 0;

  static std::optional<User> named(const std::string& name);
};

/// Switches to the user, if one is given, and permanently removes every capability from every thread. Throws
/// std::runtime_error.
void drop_privileges(const std::optional<User>& user);

}  // namespace weir::service
