// Who may ask the API: tokens, listening addresses and TLS.
#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include <fstream>

#include "base/input_error.hpp"
#include "service/http/endpoints.hpp"
#include "service/http/token.hpp"
#include "tests/service/http/fake_service.hpp"
#include "tests/tools/expect.hpp"

namespace weir::test {
namespace {

std::string failure_to_start(FakeService& service) {
  try {
    service.start();
  } catch (const InputError& error) {
    return error.what();
  }
  return "it started";
}

TEST(Access, AForeignHostOrOriginIsRefused) {
  FakeService service;
  service.config.api.hosts = {"weir.example"};
  service.start();
  for (const std::string& header :
       std::vector<std::string>{"Host: localhost:1", "Host: [::1]:8379", "Host: WEIR.example",
                                "Origin: " + service.url(), "Origin: https://weir.example"})
    EXPECT_EQ(service.ask("/healthz", "-H '" + header + "'").status, 200) << header;
  for (const std::string header : {"Host: evil.example", "Host: 127.0.0.1.evil.example", "Host: weir.example.evil:80",
                                   "Origin: null", "Origin: http://127.0.0.1:1", "Origin: http://evil.example"}) {
    for (const std::string path : {"/", "/healthz", "/api/v1/snapshot"})
      EXPECT_EQ(service.ask(path, "-X POST -H '" + header + "'").status, 403) << header;
  }
}

TEST(Access, ALimitRefusesAndNamesItself) {
  FakeService service;
  service.config.limits.request_kb = 1;
  service.config.limits.requests_per_second = 2;
  service.start();
  EXPECT_THAT(service.ask("/api/v1/costs", "-d " + std::string(2000, 'x')).body, HasSubstr("request_kb=1"));
  EXPECT_THAT(run("curl --noproxy '*' -s '" + service.url() + "/api/v1/status#[1-200]'").out,
              HasSubstr("requests_per_second=2"));
  EXPECT_EQ(service.ask("/healthz").status, 200);

  FakeService crowded;
  crowded.config.limits.clients = 1;
  crowded.start();
  {
    const SlowClient only(crowded, "/api/v1/events");
    EXPECT_THAT(crowded.ask("/healthz").body, HasSubstr("clients=1"));
  }
  EXPECT_TRUE(eventually([&] { return crowded.ask("/healthz").status == 200; }));
}

TEST(Access, ATokenGuardsEveryPathButHealth) {
  const std::string token = "s3cret%41+/=";
  const std::string bearing = "-H 'Authorization: Bearer " + token;
  FakeService service;
  service.load({case_path("v2-p2p/capture.pcap")});
  service.config.api.token = token;
  service.start();
  for (const http::Endpoint& endpoint : http::endpoints()) {
    const Response response = service.ask(endpoint.path, endpoint.method == "POST" ? "-d '{}'" : "");
    EXPECT_EQ(response.status, endpoint.path == "/healthz" ? 200 : 401) << endpoint.path;
    EXPECT_THAT(response.head + response.body, Not(testing::AnyOf(HasSubstr("Weir-"), HasSubstr("s3cret"))));
  }
  EXPECT_EQ(service.ask("/readyz", bearing + "'").status, 200);
  EXPECT_EQ(service.ask("/readyz", bearing + "x'").status, 401);
  EXPECT_EQ(service.ask("/readyz", "-H 'Authorization: Bearer s3cret'").status, 401);
  EXPECT_THAT(service.ask("/api/v1/status", bearing + "'").body, Not(HasSubstr("s3cret")));

  ScratchDirectory directory;
  const std::string file = directory.path() + "/token";
  std::ofstream(file) << token << '\n';
  const std::string command = " weir drains --check --wait 600 " + service.url();
  EXPECT_EQ(run("WEIR_TOKEN=" + token + command).status, 0);
  EXPECT_EQ(run("WEIR_TOKEN=other" + command + " --token-file " + file).status, 0);
  expect_refusal("WEIR_TOKEN=other" + command, "the token is wrong");
  expect_refusal("WEIR_TOKEN=" + command, "WEIR_TOKEN");
  expect_refusal(command + " --token-file " + file + ".none", "No such file");
  const Result in_url = run("weir lsdb http://me:s3cret@" + service.url().substr(7));
  EXPECT_EQ(in_url.status, 2);
  EXPECT_THAT(in_url.err, Not(HasSubstr("s3cret")));
}

TEST(Access, ListensBeyondLoopbackOnlyWithAToken) {
  for (const char* host : {"127.0.0.1", "127.9.9.9", "::1", "localhost"}) EXPECT_TRUE(http::is_loopback(host)) << host;
  for (const char* host : {"0.0.0.0", "::", "128.0.0.1", "2001:db8::1"}) EXPECT_FALSE(http::is_loopback(host)) << host;
  FakeService service;
  service.config.api.host = "192.0.2.77";
  EXPECT_THAT(failure_to_start(service), HasSubstr("needs a token"));
}

TEST(Access, ASecondServiceCannotTakeThePort) {
  const ReservedPort port;
  FakeService first;
  FakeService second;
  first.config.api.port = second.config.api.port = port.number();
  first.start();
  EXPECT_THAT(failure_to_start(second), HasSubstr(std::to_string(port.number()) + ": Address already in use"));
}

/// Writes `stem`.crt, which is signed by its own key, and `stem`.key.
void make_certificate(const std::string& stem, const char* names) {
  const std::shared_ptr<EVP_PKEY> key(EVP_EC_gen("P-256"), EVP_PKEY_free);
  const std::shared_ptr<X509> owner(X509_new(), X509_free);
  X509* certificate = owner.get();
  X509_set_version(certificate, X509_VERSION_3);
  X509_gmtime_adj(X509_getm_notBefore(certificate), -60);
  X509_gmtime_adj(X509_getm_notAfter(certificate), 3600);
  X509_NAME_add_entry_by_txt(X509_get_subject_name(certificate), "CN", MBSTRING_ASC,
                             reinterpret_cast<const unsigned char*>("weir"), -1, -1, 0);
  X509_set_issuer_name(certificate, X509_get_subject_name(certificate));
  X509_set_pubkey(certificate, key.get());
  const std::shared_ptr<X509_EXTENSION> alternatives(X509V3_EXT_conf_nid(nullptr, nullptr, NID_subject_alt_name, names),
                                                     X509_EXTENSION_free);
  X509_add_ext(certificate, alternatives.get(), -1);
  ASSERT_GT(X509_sign(certificate, key.get(), EVP_sha256()), 0);
  const auto open = [&](const char* ending) {
    return std::shared_ptr<BIO>(BIO_new_file((stem + ending).c_str(), "w"), BIO_free);
  };
  ASSERT_EQ(PEM_write_bio_X509(open(".crt").get(), certificate), 1);
  ASSERT_EQ(PEM_write_bio_PrivateKey(open(".key").get(), key.get(), nullptr, nullptr, 0, nullptr, nullptr), 1);
}

TEST(Access, SpeaksTlsToAClientThatTrustsItsCertificate) {
  ScratchDirectory directory;
  const std::string stem = directory.path() + "/own";
  const std::string other = directory.path() + "/other";
  make_certificate(stem, "IP:127.0.0.1");
  make_certificate(other, "DNS:other.example");
  const std::string file = case_path("shutdown-hub/capture.pcap");
  FakeService service;
  service.load({file});
  service::ApiConfig& api = service.config.api;
  api.certificate = stem + ".none";
  api.private_key = other + ".key";
  EXPECT_THAT(failure_to_start(service), HasSubstr("own.none: cannot read a PEM certificate from it: No such file"));
  api.certificate = stem + ".crt";
  EXPECT_THAT(failure_to_start(service), HasSubstr("other.key: cannot read the certificate's"));

  api.private_key = stem + ".key";
  service.start();
  const std::string command = "weir lsdb --detail ";
  EXPECT_EQ(run(command + service.url() + " --ca-file " + stem + ".crt").out, run(command + file).out);
  EXPECT_EQ(service.ask("/readyz", "--cacert " + stem + ".crt").status, 200);
  expect_refusal(command + service.url(), "not trusted");
  expect_refusal(command + service.url() + " --ca-file " + stem + ".key", "cannot read PEM certificates");
  expect_refusal(command + "http" + service.url().substr(5), "use https://");

  api.certificate = other + ".crt";
  api.private_key = other + ".key";
  service.start();
  expect_refusal(command + service.url() + " --ca-file " + other + ".crt", "for another host");
}

}  // namespace
}  // namespace weir::test
