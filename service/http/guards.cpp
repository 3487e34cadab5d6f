#include "service/http/guards.hpp"

#include <unistd.h>

#include <climits>

#include "import/saved_text.hpp"
#include "tlv/address.hpp"

namespace weir::http {
namespace {

std::string without_port(const std::string& authority) {
  const bool bracketed = authority.starts_with('[');
  return import::lower_case(bracketed ? authority.substr(1, authority.find(']') - 1)
                                      : authority.substr(0, authority.find(':')));
}

std::string machine_name() {
  std::array<char, HOST_NAME_MAX + 1> name{};
  gethostname(name.data(), name.size() - 1);
  return import::lower_case(name.data());
}

}  // namespace

std::optional<std::string> why_foreign(const std::string& host, const std::string& origin,
                                       const std::vector<std::string>& hosts) {
  const auto listed = [&](const std::string& authority) {
    return std::ranges::count(hosts, without_port(authority)) != 0;
  };
  const std::string name = without_port(host);
  if (!host.empty() && !Address::parse(name) && name != "localhost" && !listed(host) && name != machine_name())
    return "the Host " + import::excerpt(host) + " is not this service's: add its name to hosts under [api]";
  const std::size_t scheme = origin.find("://");
  const std::string source = scheme != std::string::npos ? origin.substr(scheme + 3) : "";
  if (origin.empty() || (!source.empty() && (import::lower_case(source) == import::lower_case(host) || listed(source))))
    return std::nullopt;
  return "the Origin " + import::excerpt(origin) + " is not this service's page";
}

bool RateLimit::admits() {
  const std::lock_guard lock(mutex_);
  const auto now = std::chrono::steady_clock::now();
  tokens_ = std::min(rate_, tokens_ + rate_ * std::chrono::duration<double>(now - std::exchange(filled_, now)).count());
  if (tokens_ < 1) return false;
  --tokens_;
  return true;
}

}  // namespace weir::http
