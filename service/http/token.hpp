// Who may use the API: anyone on loopback, or whoever has the token.
#pragma once

#include <string>

namespace weir::http {

/// True if the value of an Authorization header holds the token. The time that this takes reveals nothing about the
/// token.
bool has_token(std::string_view authorization, std::string_view token);

/// True if every address of the host is a loopback address. Throws InputError if the host has no address.
bool is_loopback(const std::string& host);

}  // namespace weir::http
