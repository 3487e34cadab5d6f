#include "service/http/client.hpp"

#include <httplib.h>

#include <optional>

#include "tlv/ids.hpp"

namespace weir::http {
namespace {

constexpr std::chrono::seconds kConnectTime{10};

Client::Head head_of(const httplib::Response& response) {
  Client::Head head{response.status};
  for (const char* name : {header::kSynchronised, header::kWarning, header::kNote, header::kCheck, header::kCheckReason,
                           header::kSettling, header::kRetryAfter}) {
    for (auto [at, end] = response.headers.equal_range(name); at != end; ++at)
      head.headers.emplace(name, printable(at->second));
  }
  return head;
}

std::string why_not_trusted(const httplib::SSLClient& client) {
  const long result = client.get_openssl_verify_result();
  return result == X509_V_OK ? "it is for another host"
                             : X509_verify_cert_error_string(result) + std::string(". See --ca-file");
}

}  // namespace

Client::Client(const std::string& url, std::string token, std::string ca_file)
    : url_(url), tls_(url.starts_with("https://")), token_(std::move(token)), ca_file_(std::move(ca_file)) {
  // The message does not quote the URL, since these parts of it may hold a secret.
  if (url.find_first_of("@?#") != std::string::npos)
    throw std::runtime_error(
        "a service's URL takes no user, query or fragment. Give a token in WEIR_TOKEN or --token-file");
  const auto malformed = [&] {
    return std::runtime_error(printable(url) + ": a service's URL is http[s]://HOST[:PORT]");
  };
  if (!tls_ && !url.starts_with("http://")) throw malformed();
  std::string_view rest = std::string_view(url).substr(url.find("//") + 2);
  while (rest.ends_with('/')) rest.remove_suffix(1);
  const std::string_view authority = rest.substr(0, rest.find('/'));
  base_path_ = rest.substr(authority.size());

  const bool bracketed = authority.starts_with('[');
  const std::size_t host_end = authority.find(bracketed ? ']' : ':');
  if (bracketed && host_end == std::string_view::npos) throw malformed();
  host_ = bracketed ? authority.substr(1, host_end - 1) : authority.substr(0, host_end);
  const std::string_view port = authority.substr(host_.size() + (bracketed ? 2 : 0));
  port_ = tls_ ? 443 : 80;
  if (host_.empty()) throw malformed();
  if (port.empty()) return;
  port_ = parse_whole<std::uint16_t>(port.substr(1)).value_or(0);
  if (port.front() != ':' || port_ == 0) throw malformed();
}

void Client::ask(const std::string& path, const Fields& parameters, const std::string& body,
                 std::chrono::seconds timeout, const std::function<void(const Head&)>& on_head,
                 const std::function<void(std::string_view)>& on_body) const {
  std::optional<httplib::SSLClient> secure;
  std::optional<httplib::ClientImpl> plain;
  httplib::ClientImpl& client = tls_ ? secure.emplace(host_, port_) : plain.emplace(host_, port_);
  if (!ca_file_.empty()) client.set_ca_cert_path(ca_file_);
  if (!token_.empty()) client.set_bearer_token_auth(token_);
  client.set_connection_timeout(std::min(timeout, kConnectTime));
  client.set_read_timeout(timeout);
  client.set_url_encode(false);

  // An exception must not pass through httplib, which would leak its socket. It is kept and rethrown afterwards.
  std::exception_ptr failure;
  const auto guarded = [&](const std::function<void()>& call) {
    try {
      call();
    } catch (...) {
      failure = std::current_exception();
    }
    return !failure;
  };
  bool began = false;
  httplib::Request request;
  request.method = body.empty() ? "GET" : "POST";
  request.path = base_path_ + (parameters.empty() ? path : httplib::append_query_params(path, parameters));
  request.body = body;
  request.response_handler = [&](const httplib::Response& response) {
    began = true;
    return guarded([&] { on_head(head_of(response)); });
  };
  request.content_receiver = [&](const char* bytes, std::size_t size, std::uint64_t /*offset*/,
                                 std::uint64_t /*total*/) {
    return guarded([&] { on_body(std::string_view(bytes, size)); });
  };
  const httplib::Result result = client.send(request);
  if (failure) std::rethrow_exception(failure);
  if (result) return;

  switch (result.error()) {
    case httplib::Error::SSLLoadingCerts:
      throw std::runtime_error(ca_file_ + ": cannot read PEM certificates from it");
    case httplib::Error::SSLServerVerification:
      throw std::runtime_error(url_ + ": its certificate is not trusted: " + why_not_trusted(*secure));
    case httplib::Error::SSLConnection:
      throw Unreachable(url_ + ": the TLS handshake failed. If the service has no certificate, use http://");
    case httplib::Error::Connection:
    case httplib::Error::ConnectionTimeout:
      throw Unreachable(url_ + ": cannot connect. Check the host and port, and that weir run is running");
    default:
      if (began) throw Unreachable(url_ + ": the reply was cut short");
      throw Unreachable(url_ + ": no reply came" + (tls_ ? "" : ". If the service has a certificate, use https://"));
  }
}

}  // namespace weir::http
