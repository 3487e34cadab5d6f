#include "testbed/lab/cost_sink.hpp"

#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>

namespace weir::testbed {
namespace {

constexpr std::size_t kBgpHeaderSize = 19;

bool has_input(int socket) {
  pollfd wanted{socket, POLLIN};
  return poll(&wanted, 1, 10) > 0;
}

void send_bgp_message(int socket, std::uint8_t type, const Buffer& body) {
  Buffer message(16, 0xff);
  append16(message, static_cast<std::uint32_t>(kBgpHeaderSize + body.size()));
  append8(message, type);
  append(message, body);
  send(socket, message.data(), message.size(), MSG_NOSIGNAL);
}

/// An OPEN with no hold time, which offers to receive IPv4 and IPv6 with ADD-PATH.
Buffer reflectors_open() {
  Buffer open{4, CostSink::kAs >> 8, CostSink::kAs & 0xff, 0, 0, 192, 0, 2, 254, 24, 2, 22};
  for (const std::uint8_t afi : {1, 2}) append(open, Buffer{1, 4, 0, afi, 0, 1});
  append(open, Buffer{69, 8, 0, 1, 1, 1, 0, 2, 1, 1});
  return open;
}

void insist(bool holds, const char* fault) {
  if (!holds) throw std::runtime_error(fault);
}

Bytes take_front(Bytes& rest, std::size_t count) {
  insist(count <= rest.size(), "an UPDATE has a wrong length");
  return std::exchange(rest, rest.subspan(count)).first(count);
}

}  // namespace

CostSink::CostSink() : listener_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0), "cannot open a socket") {
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof address;
  auto* name = reinterpret_cast<sockaddr*>(&address);
  insist(bind(listener_.number(), name, size) == 0 && listen(listener_.number(), 1) == 0 &&
             getsockname(listener_.number(), name, &size) == 0,
         "cannot listen on the loopback interface");
  port_ = ntohs(address.sin_port);
  thread_ = std::jthread([this](const std::stop_token& stop) {
    try {
      while (!stop.stop_requested()) {
        if (has_input(listener_.number()))
          serve(Descriptor(accept4(listener_.number(), nullptr, nullptr, SOCK_CLOEXEC)).number(), stop);
      }
    } catch (const std::runtime_error& error) {
      const std::lock_guard lock(mutex_);
      fault_ = error.what();
    }
  });
}

void CostSink::serve(int connection, const std::stop_token& stop) {
  send_bgp_message(connection, 1, reflectors_open());
  send_bgp_message(connection, 4, {});
  Buffer input;
  for (Buffer piece(1 << 16); !stop.stop_requested();) {
    if (!has_input(connection)) continue;
    const ssize_t count = recv(connection, piece.data(), piece.size(), 0);
    const std::lock_guard lock(mutex_);
    if (count <= 0) return paths_.clear();
    append(input, Bytes(piece).first(count));
    Bytes rest = input;
    while (rest.size() >= kBgpHeaderSize && rest.size() >= read16(rest, 16)) {
      Bytes message = take_front(rest, read16(rest, 16));
      if (take_front(message, kBgpHeaderSize).back() == 2) handle_update(message);
    }
    input.erase(input.begin(), input.end() - std::ssize(rest));
  }
}

void CostSink::handle_update(Bytes body) {
  constexpr unsigned kMed = 4, kCommunities = 8, kReach = 14, kUnreach = 15, kLargeCommunities = 32;
  ++counts_.updates;
  counts_.last_update = std::chrono::steady_clock::now();
  insist(read16(body, 0) == 0 && read16(body, 2) + 4U == body.size(), "an UPDATE has routes outside its attributes");
  std::array<Bytes, 256> attributes;
  for (Bytes rest = body.subspan(4); !rest.empty();) {
    const Bytes header = take_front(rest, (rest[0] & 0x10) != 0 ? 4 : 3);
    attributes[header[1]] = take_front(rest, header.size() == 4 ? read16(header, 2) : header[2]);
  }
  const bool announces = !attributes[kReach].empty();
  Bytes routes = attributes[announces ? kReach : kUnreach];
  if (routes.size() <= 3) {
    ++counts_.ends_of_rib;
    return;
  }
  const Family family = read16(take_front(routes, 3), 0) == 1 ? Family::ipv4 : Family::ipv6;
  if (announces) {
    take_front(routes, 2 + routes[0]);
    insist(read32(attributes[kCommunities], 0) == 0xffffff02, "a cost lacks NO_ADVERTISE");
    insist(attributes[kMed].size() == 4 && read32(attributes[kLargeCommunities], 0) == kAs, "a cost has no group");
  }
  const std::pair value(read32(attributes[kLargeCommunities], 8), read32(attributes[kMed], 0));
  while (!routes.empty()) {
    const Bytes head = take_front(routes, 5);
    Buffer address;
    append(address, take_front(routes, (head[4] + 7) / 8));
    address.resize(sizeof(AddressWords));
    const std::pair key(read32(head, 0), Prefix(Address::read(family, address), head[4]));
    ++(announces ? counts_.announced : counts_.withdrawn);
    if (announces) {
      insist(std::exchange(paths_[key], value) != value, "a cost is announced again with no change");
    } else {
      insist(paths_.erase(key) == 1, "a cost that is not held is withdrawn");
    }
  }
}

std::unique_lock<std::mutex> CostSink::lock_unless_faulty() const {
  std::unique_lock lock(mutex_);
  insist(fault_.empty(), fault_.c_str());
  return lock;
}

CostSink::Costs CostSink::costs() const {
  const auto lock = lock_unless_faulty();
  Costs costs;
  for (const auto& [path, value] : paths_)
    insist(costs.try_emplace({value.first, path.second}, value.second).second, "a group has two costs to a next hop");
  return costs;
}

CostSink::Counts CostSink::counts() const {
  const auto lock = lock_unless_faulty();
  return counts_;
}

}  // namespace weir::testbed
