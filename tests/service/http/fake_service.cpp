#include "tests/service/http/fake_service.hpp"

#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include "engine/snapshot.hpp"

namespace weir::test {
namespace {

using namespace std::chrono_literals;

void require(bool success, const std::string& what) {
  if (!success) throw std::runtime_error(what);
}

sockaddr_in loopback(std::uint16_t port) { return {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}}; }

}  // namespace

FakeService::FakeService(EngineOptions options, Batches batches) {
  options.background = batches == Batches::in_background;
  options.list_changed_lsas = true;
  config.router = RouterId{0xc0000202};
  config.routing = options.routing;
  config.api.port = 0;
  answers_.engine = live_ = std::make_shared<Engine>(options);
}

void FakeService::load(const std::vector<std::string>& captures) {
  for (const CapturedFrame& frame : read_capture(captures)) live_->feed(frame.view());
  live_->sync();
}

testbed::Flood FakeService::come_up(const testbed::Network& topology, std::uint32_t port) {
  testbed::Flood flood{topology, 1, [this, port](Frame frame) {
                         frame.port = port;
                         live_->feed(frame);
                       }};
  flood.come_up();
  live().sync();
  return flood;
}

void FakeService::watch(const Root& root) {
  live_->watch(root);
  const std::lock_guard lock(mutex_);
  watched_.push_back(root);
}

void FakeService::set_unsynchronised(std::optional<std::string> why) {
  const std::lock_guard lock(mutex_);
  answers_.why_not_synchronised = std::move(why);
}

void FakeService::answer_from(std::shared_ptr<const Engine> snapshot, Timestamp taken) {
  const std::lock_guard lock(mutex_);
  answers_.stale_since = snapshot ? std::optional(taken) : std::nullopt;
  answers_.engine = snapshot ? std::move(snapshot) : live_;
}

Response FakeService::ask(const std::string& path, const std::string& options) const {
  const Result result = run("curl -q -sS -i -g --noproxy '*' -H Expect: " + options + " '" + url() + path + "'");
  require(result.status == 0, result.err);
  const std::size_t end = result.out.find("\r\n\r\n") + 2;
  return {std::stoi(result.out.substr(result.out.find(' '))), result.out.substr(0, end), result.out.substr(end + 2)};
}

std::vector<Row> FakeService::rows(const std::string& listing) const {
  const Response response = ask("/api/v1/" + listing + "&format=tsv");
  require(response.status == 200, response.body);
  return parse_tsv(response.body);
}

service::ServiceView::Answers FakeService::answers() {
  const std::lock_guard lock(mutex_);
  return answers_;
}

std::vector<Root> FakeService::watched_roots() {
  const std::lock_guard lock(mutex_);
  return watched_;
}

std::vector<speaker::NeighborStatus> FakeService::neighbors() {
  return {{.interface = "eth1",
           .area = neighbors_area,
           .router = RouterId{0x0a000001},
           .address = Address::ipv4(0xc0000201),
           .state = speaker::NeighborState::full,
           .since = 1500ms,
           .retransmissions = 2,
           .restarting_until = 90s,
           .own_router = RouterId{0xc0000202}}};
}

speaker::Counters FakeService::speaker_counters() { return {{7}, 0, {{"authentication", 3}}}; }

std::vector<service::BgpPeerStatus> FakeService::bgp_peers() {
  return {{Address::ipv4(0xc0000209), 179, "established", 12, 4}};
}

std::uint64_t FakeService::save_snapshot() {
  require(!config.snapshot.path.empty(), "no snapshot is configured");
  return write_snapshot(*live_, config.snapshot.path);
}

ReservedPort::ReservedPort() : socket_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  sockaddr_in address = loopback(0);
  socklen_t size = sizeof(address);
  const int on = 1;
  require(bind(socket_, reinterpret_cast<sockaddr*>(&address), size) == 0 &&
              getsockname(socket_, reinterpret_cast<sockaddr*>(&address), &size) == 0 &&
              setsockopt(socket_, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on)) == 0,
          "cannot reserve a port");
  number_ = ntohs(address.sin_port);
}

ReservedPort::~ReservedPort() { close(socket_); }

SlowClient::SlowClient(const FakeService& service, const std::string& path, const std::string& header)
    : socket_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  const timeval timeout{kPatience.count(), 0};
  const int small_buffer = 1 << 16;
  setsockopt(socket_, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout));
  setsockopt(socket_, SOL_SOCKET, SO_RCVBUF, &small_buffer, sizeof(small_buffer));
  const std::string url = service.url();
  const sockaddr_in address = loopback(static_cast<std::uint16_t>(std::stoi(url.substr(url.rfind(':') + 1))));
  const std::string request = "GET " + path + " HTTP/1.1\r\n" + header + (header.empty() ? "\r\n" : "\r\n\r\n");
  require(connect(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof(address)) == 0 &&
              send(socket_, request.data(), request.size(), MSG_NOSIGNAL) > 0,
          "cannot send the request");
  head_ = take_raw("\r\n\r\n");
}

SlowClient::~SlowClient() { close(socket_); }

std::string SlowClient::take_raw(const std::string& mark, std::size_t from) {
  while (raw_.find(mark, from) == std::string::npos) {
    std::array<char, 16384> bytes{};
    const ssize_t size = recv(socket_, bytes.data(), bytes.size(), 0);
    require(size > 0, "the reply ended or stalled");
    raw_.append(bytes.data(), static_cast<std::size_t>(size));
  }
  std::string taken = raw_.substr(0, raw_.find(mark, from));
  raw_.erase(0, taken.size() + mark.size());
  return taken;
}

std::string SlowClient::read_through(const std::string& mark) {
  for (std::size_t searched = 0; body_.find(mark, searched) == std::string::npos;) {
    searched = body_.size() - std::min(body_.size(), mark.size());
    const std::size_t chunk = std::stoul(take_raw("\r\n"), nullptr, 16);
    require(chunk != 0, "the reply ended");
    body_ += take_raw("\r\n", chunk);
  }
  std::string taken = body_.substr(0, body_.find(mark) + mark.size());
  body_.erase(0, taken.size());
  return taken;
}

SlowClient::Event SlowClient::next_event() {
  Event event;
  while (event.data.empty()) {
    for (const std::string& line : split(read_through("\n\n"), '\n')) {
      if (line.starts_with("id: ")) event.id = line.substr(4);
      if (line.starts_with("event: ")) event.name = line.substr(7);
      if (line.starts_with("data: ")) event.data = line.substr(6);
    }
  }
  return event;
}

}  // namespace weir::test
