// Gives up what only opening the ports needs.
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

/// Every thread loses every capability for good, and takes on the user, if there is one. Throws std::runtime_error.
void drop_privileges(const std::optional<User>& user);

}  // namespace weir::service
