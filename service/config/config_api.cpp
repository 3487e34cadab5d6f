// Reads the configuration's [api] table.
#include "service/config/config_parts.hpp"

namespace weir::service {
namespace {

/// Sets the API's address and port. Returns true if the address is a loopback address.
bool read_listen(const Setting& listen, ApiConfig& api) {
  const auto [host, address, port] = read_endpoint(listen, "127.0.0.1:8379 or [::1]:8379");
  api.host = host;
  api.port = port;
  return address.family == Family::ipv6 ? address.words == AddressWords{0, 0, 0, 1} : address.words[0] >> 24 == 127;
}

std::string pem_path(const Setting& setting) {
  if (!setting) setting.fail("is missing: TLS needs both certificate and private_key");
  if (read_text_file(setting.path(), setting).find("-----BEGIN ") == std::string::npos)
    setting.fail("is not a PEM file");
  return setting.path();
}

}  // namespace

void read_api(const Setting& table, ApiConfig& api) {
  table.allow({"listen", "token", "token_file", "certificate", "private_key", "names", "hosts"});
  for (const Setting& host : table["hosts"].items()) api.hosts.push_back(import::lower_case(host.text()));
  if (const Setting names = table["names"]) api.names = import::Names(names.path());
  api.token = read_secret(table, "token").value_or("");
  if (!std::ranges::all_of(api.token, [](char letter) { return letter > ' ' && letter <= '~'; })) {
    table[table["token"] ? "token" : "token_file"].fail("must be ASCII without spaces, to fit in an HTTP header");
  }
  if (const Setting listen = table["listen"]; listen && !read_listen(listen, api) && api.token.empty()) {
    listen.fail("listening beyond loopback needs a token: give token or token_file under [api] in the configuration");
  }
  if (!table["certificate"] && !table["private_key"]) return;
  api.certificate = pem_path(table["certificate"]);
  api.private_key = pem_path(table["private_key"]);
}

}  // namespace weir::service
