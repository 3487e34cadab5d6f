#include "service/http/router.hpp"

#include <fmt/format.h>

#include <charconv>

#include "query/listing.hpp"
#include "service/http/token.hpp"

namespace weir::http {
namespace {

/// A percent sign that no two hexadecimal digits follow stands for itself, as in a typed `fe80::1%eth0`.
std::string percent_decoded(std::string_view text, bool plus_is_space) {
  std::string decoded;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char* const digits = text.data() + at + 1;
    std::uint8_t byte = 0;
    if (text[at] == '%' && at + 2 < text.size() && std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2) {
      decoded += static_cast<char>(byte);
      at += 2;
    } else {
      decoded += text[at] == '+' && plus_is_space ? ' ' : text[at];
    }
  }
  return decoded;
}

/// Returns the text before the first `mark`, and leaves what follows it.
std::string_view take_until(std::string_view& text, char mark) {
  const std::string_view taken = text.substr(0, text.find(mark));
  text.remove_prefix(std::min(taken.size() + 1, text.size()));
  return taken;
}

}  // namespace

std::pair<std::string, Fields> path_and_parameters(std::string_view target) {
  std::string_view rest = take_until(target, '#');
  std::string path = percent_decoded(take_until(rest, '?'), false);
  Fields parameters;
  std::set<std::string_view> seen;
  while (!rest.empty()) {
    std::string_view value = take_until(rest, '&');
    // A parameter that is repeated exactly counts once.
    if (!seen.insert(value).second) continue;
    const std::string_view name = take_until(value, '=');
    if (!name.empty()) parameters.emplace(percent_decoded(name, true), percent_decoded(value, true));
  }
  return {std::move(path), std::move(parameters)};
}

void refuse(Reply& reply, const Error& error) {
  reply.status = error.status();
  reply.content_type = kJson;
  reply.stream = nullptr;
  const auto fill = [&](query::Listing& object) { object.text(printable(error.what())); };
  reply.body = query::json_object({"error"}, std::nullopt, fill) + '\n';
  if (error.is_temporary()) reply.headers.emplace(header::kRetryAfter, "1");
}

const Binding* Router::admit(const RequestHead& head, Reply& reply) {
  const auto refused = [&](const Error& error) {
    refuse(reply, error);
    return nullptr;
  };
  if (const auto why = why_foreign(head.host, head.origin, hosts_)) return refused({status::kForbidden, *why});
  const Binding* found = nullptr;
  std::string methods;
  for (const Binding& route : routes_) {
    if (route.path != head.path) continue;
    methods += (methods.empty() ? "" : ", ") + route.method;
    if (route.method == (head.method == "HEAD" ? "GET" : head.method)) found = &route;
  }
  const bool open = token_.empty() || (found != nullptr && !found->needs_token);
  if (!open && !has_token(head.authorization, token_)) {
    reply.headers.emplace("WWW-Authenticate", "Bearer");
    return refused({status::kUnauthorized,
                    head.authorization.empty() ? "the service needs a bearer token" : "the token is wrong"});
  }
  // The rate is checked after the token, so that clients without the token cannot use it up.
  if (found != nullptr && found->needs_token && !rate_.admits()) {
    return refused(Error::temporary(status::kTooManyRequests, fmt::format("the limit requests_per_second={} is reached",
                                                                          limits_.requests_per_second)));
  }
  if (found != nullptr) return found;
  if (methods.empty()) return refused({status::kNotFound, "no such path: /api/v1/openapi.json lists them"});
  reply.headers.emplace("Allow", methods);
  return refused({status::kMethodNotAllowed, fmt::format("{} takes {}", head.path, methods)});
}

std::optional<Reply> run_route(const Binding& route, const Request& request) {
  Reply reply;
  try {
    route.handle(request, reply);
  } catch (const NeedsOwnThread&) {
    return std::nullopt;
  } catch (const Error& error) {
    refuse(reply, error);
  } catch (const std::exception& error) {
    refuse(reply, {status::kInternalError, error.what()});
  }
  reply.headers.emplace("Cache-Control", "no-store");
  return reply;
}

}  // namespace weir::http
