// Who may use the API: anyone on loopback, or whoever has the token.
#pragma once

#include <string>

namespace weir::http {

/// Whether an Authorization header's value holds the token. The time taken tells nothing of the token.
bool bears_token(std::string_view authorization, std::string_view token);

/// Whether every address of the host is a loopback address. Throws InputError if it has none.
bool is_loopback(const std::string& host);

}  // namespace weir::http
