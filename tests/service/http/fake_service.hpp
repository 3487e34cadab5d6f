// A service without ports or a speaker: a real engine and a real API on loopback, and means to ask it.
#pragma once

#include <mutex>

#include "service/http/api.hpp"
#include "testbed/topology/flood.hpp"
#include "tests/support/eventually.hpp"
#include "tests/tools/program.hpp"

namespace weir::test {

/// 10.0.0.1 and 10.0.0.2 are joined directly at cost 1, and through 10.0.0.3 at cost 10.
inline const testbed::Network kTriangle = testbed::network_of(3, {{0, 1, 1}, {0, 2, 5}, {2, 1, 5}});
/// The end of that direct link at 10.0.0.2.
inline const std::vector<testbed::EndId> kDirectLink{testbed::second_end(0)};

struct Response {
  int status = 0;
  std::string head;
  std::string body;
};

class FakeService : public service::ServiceView {
 public:
  enum class Batches : bool { on_demand, in_background };

  explicit FakeService(EngineOptions options = {}, Batches batches = Batches::on_demand);
  ~FakeService() override { api.reset(); }

  /// A test may change the configuration before start().
  service::Config config;
  /// The area of the service's one neighbour, 10.0.0.1. A test may change this before start() too.
  AreaId neighbors_area{1};
  std::optional<http::Api> api;
  void start() { api.emplace(config, *this); }
  std::string url() const { return api->url(); }

  void load(const std::vector<std::string>& captures);
  /// Returns once the engine has the whole network. Call live().sync() after each further step.
  testbed::Flood come_up(const testbed::Network& topology, std::uint32_t port = 0);
  void watch(const Root& root);
  void set_unsynchronised(std::optional<std::string> why);
  /// Makes the service answer from a snapshot. Null returns it to the live engine.
  void answer_from(std::shared_ptr<const Engine> snapshot, Timestamp taken = {});

  /// Sends a request with curl.
  Response ask(const std::string& path, const std::string& options = "") const;
  /// The rows of a listing under /api/v1/, whose parameters follow a `?`.
  std::vector<Row> rows(const std::string& listing) const;

  Engine& live() override { return *live_; }
  Answers answers() override;
  std::vector<Root> watched_roots() override;
  std::vector<speaker::NeighborStatus> neighbors() override;
  speaker::Counters speaker_counters() override;
  std::vector<service::BgpPeerStatus> bgp_peers() override;
  std::uint64_t save_snapshot() override;

 private:
  std::shared_ptr<Engine> live_;
  std::mutex mutex_;
  Answers answers_;
  std::vector<Root> watched_;
};

/// A loopback port that refuses connections, and that only an Api which names it will take.
class ReservedPort {
 public:
  ReservedPort();
  ReservedPort(const ReservedPort&) = delete;
  ~ReservedPort();

  std::uint16_t number() const { return number_; }
  std::string url() const { return "http://127.0.0.1:" + std::to_string(number_); }

 private:
  int socket_;
  std::uint16_t number_ = 0;
};

/// Sends a GET to a fake service, and reads the body only when told to. The constructor waits for the reply's head.
class SlowClient {
 public:
  SlowClient(const FakeService& service, const std::string& path, const std::string& header = "");
  SlowClient(const SlowClient&) = delete;
  ~SlowClient();

  const std::string& head() const { return head_; }
  /// The body up to the end of the next `mark`. Throws if the reply ends or stalls first.
  std::string read_through(const std::string& mark);

  struct Event {
    std::string id;
    std::string name;
    std::string data;
  };
  Event next_event();

 private:
  std::string take_raw(const std::string& mark, std::size_t from = 0);

  int socket_;
  std::string head_;
  std::string raw_;
  std::string body_;
};

}  // namespace weir::test
