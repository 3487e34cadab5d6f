#include "tests/service/bgp/peer.hpp"

#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <ostream>
#include <utility>

#include "tlv/address.hpp"

namespace weir::test {
namespace {

using namespace std::chrono_literals;
using Tlvs = std::map<unsigned, Bytes>;

void require(bool holds, const char* rule) {
  if (!holds) throw std::runtime_error(rule);
}

Bytes take(Bytes& rest, std::size_t size) {
  require(size <= rest.size(), "a length runs past its container");
  return std::exchange(rest, rest.subspan(size)).first(size);
}

Tlvs tlvs_of(Bytes rest) {
  Tlvs tlvs;
  while (!rest.empty()) {
    const Bytes header = take(rest, 4);
    require(tlvs.empty() || tlvs.rbegin()->first < read16(header, 0), "TLVs are not in ascending order");
    tlvs[read16(header, 0)] = take(rest, read16(header, 2));
  }
  return tlvs;
}

std::string node_name(Bytes descriptors, std::string& area) {
  Tlvs tlvs = tlvs_of(descriptors);
  const Bytes id = tlvs[515];
  require(tlvs[512].size() == 4 && (id.size() == 4 || id.size() == 8), "a node lacks its AS or router ID");
  if (tlvs.contains(514)) area = dotted_quad(read32(tlvs[514], 0));
  return dotted_quad(read32(id, 0)) + (id.size() == 8 ? ":" + dotted_quad(read32(id, 4)) : "");
}

void decode_link(Tlvs& tlvs, LsRoute& route) {
  std::string remote_area;
  route.remote = node_name(tlvs[257], remote_area);
  require(!route.area.empty() && remote_area == route.area, "a link is not within one area");
  for (const unsigned type : {259, 260, 261, 262}) {
    if (!tlvs.contains(type)) continue;
    require(!tlvs.contains(258), "a link has both addresses and identifiers");
    (type % 2 == 1 ? route.local_interface : route.remote_interface) =
        to_string(Address::read(type < 261 ? Family::ipv4 : Family::ipv6, tlvs[type]));
  }
  if (!tlvs.contains(258)) return;
  route.local_interface = std::to_string(read32(tlvs[258], 0));
  route.remote_interface = std::to_string(read32(tlvs[258], 4));
}

LsRoute decode(Bytes nlri, Bytes attribute) {
  LsRoute route{LsRoute::Kind{nlri[1]}, read8(nlri, 4), std::uint64_t{read32(nlri, 5)} << 32 | read32(nlri, 9)};
  Tlvs tlvs = tlvs_of(slice(nlri, 13));
  route.local = node_name(tlvs[256], route.area);
  route.topology = read16(tlvs[263], 0);
  if (route.kind == LsRoute::Kind::link) {
    decode_link(tlvs, route);
  } else if (route.kind != LsRoute::Kind::node) {
    const unsigned length = read8(tlvs[265], 0);
    require(tlvs[265].size() == 1 + (length + 7) / 8, "a prefix has the wrong number of octets");
    const Family family = route.kind == LsRoute::Kind::ipv4_prefix ? Family::ipv4 : Family::ipv6;
    Buffer octets(tlvs[265].begin() + 1, tlvs[265].end());
    octets.resize(16);
    route.prefix = to_string(Address::read(family, octets)) + "/" + std::to_string(length);
    route.route_type = read8(tlvs[264], 0);
  }
  for (const auto& [type, value] : tlvs_of(attribute)) route.attributes[type].assign(value.begin(), value.end());
  return route;
}

template <typename Visit>
void for_each_nlri(Bytes rest, Visit visit) {
  while (!rest.empty()) {
    const Bytes nlri = take(rest, 4 + read16(rest, 2));
    visit(Buffer(nlri.begin(), nlri.end()));
  }
}

void send_message(int connection, unsigned type, Bytes body) {
  Buffer message(16, 0xff);
  append16(message, 19 + body.size());
  append8(message, type);
  append(message, body);
  send(connection, message.data(), message.size(), MSG_NOSIGNAL);
}

bool readable(int socket) {
  pollfd wanted{socket, POLLIN};
  return poll(&wanted, 1, 5) > 0;
}

}  // namespace

std::uint32_t LsRoute::metric() const {
  return kind == Kind::link ? read16(attributes.at(1095), 0) : read32(attributes.at(1155), 0);
}

std::ostream& operator<<(std::ostream& out, const LsRoute& route) {
  out << "type " << unsigned{raw(route.kind)} << " area " << route.area << ' ' << route.local << ' ' << route.prefix
      << route.local_interface << " > " << route.remote << ' ' << route.remote_interface;
  for (const auto& attribute : route.attributes) out << " +" << attribute.first;
  return out;
}

BgpPeer::BgpPeer(std::uint32_t as, std::uint16_t hold_time, bool ipv6) : as_(as), hold_time_(hold_time) {
  sockaddr_in four{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  sockaddr_in6 six{.sin6_family = AF_INET6, .sin6_addr = in6addr_loopback};
  auto* address = ipv6 ? reinterpret_cast<sockaddr*>(&six) : reinterpret_cast<sockaddr*>(&four);
  socklen_t size = ipv6 ? sizeof six : sizeof four;
  listener_ = socket(address->sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
  // A small receive buffer makes a stall show at the sender soon.
  const int room = 64 * 1024;
  setsockopt(listener_, SOL_SOCKET, SO_RCVBUF, &room, sizeof room);
  require(bind(listener_, address, size) == 0 && listen(listener_, 1) == 0, "cannot listen on loopback");
  getsockname(listener_, address, &size);
  port_ = ntohs(ipv6 ? six.sin6_port : four.sin_port);
  thread_ = std::thread([this] {
    while (!stopping_) {
      if (!readable(listener_)) continue;
      const int connection = accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC);
      try {
        serve(connection);
      } catch (const std::runtime_error& error) {
        const std::lock_guard lock(mutex_);
        if (counts_.error.empty()) counts_.error = error.what();
      }
      close(connection);
    }
  });
}

BgpPeer::~BgpPeer() {
  stopping_ = true;
  thread_.join();
  close(listener_);
}

LsTable BgpPeer::table() const {
  const std::lock_guard lock(mutex_);
  return table_;
}

BgpPeer::Counts BgpPeer::counts() const {
  const std::lock_guard lock(mutex_);
  return counts_;
}

void BgpPeer::serve(int connection) {
  {
    const std::lock_guard lock(mutex_);
    table_.clear();
    counts_ = {.sessions = counts_.sessions + 1, .error = counts_.error};
  }
  Buffer open{4};
  append16(open, as_ > 0xffff ? 23456 : as_);
  append16(open, hold_time_);
  append(open, Buffer{192, 0, 2, 254, 14, 2, 12, 1, 4, 0x40, 0x04, 0, 71, 65, 4});
  append32(open, as_);
  send_message(connection, 1, open);

  Buffer input;
  Buffer piece(16 * 1024);
  for (std::chrono::steady_clock::time_point due; !stopping_ && !dropping_.exchange(false);) {
    if (const auto now = std::chrono::steady_clock::now(); now >= due) {
      send_message(connection, 4, {});
      due = now + 500ms;
    }
    if (stalled_ && counts().keepalives != 0) {
      std::this_thread::sleep_for(5ms);
      continue;
    }
    if (!readable(connection)) continue;
    const ssize_t count = recv(connection, piece.data(), piece.size(), 0);
    if (count <= 0) return;
    append(input, Bytes(piece).first(count));
    Bytes rest = input;
    while (rest.size() >= 19 && rest.size() >= read16(rest, 16)) {
      require(std::ranges::count(rest.first(16), 0xff) == 16, "a message has a wrong marker");
      require(read16(rest, 16) >= 19 && read16(rest, 16) <= 4096, "a message has a wrong length");
      const Bytes message = take(rest, read16(rest, 16));
      handle(message[18], message.subspan(19));
    }
    input = Buffer(rest.begin(), rest.end());
  }
}

void BgpPeer::handle(unsigned type, Bytes body) {
  const std::lock_guard lock(mutex_);
  if (type == 2) handle_update(body);
  if (type == 3) counts_.notification = read16(body, 0);
  if (type == 4) ++counts_.keepalives;
  counts_.held = table_.size();
}

void BgpPeer::handle_update(Bytes body) {
  ++counts_.updates;
  require(read16(body, 0) == 0 && read16(body, 2) + 4U == body.size(), "an UPDATE has IPv4 routes");
  Tlvs attributes;
  for (Bytes rest = body.subspan(4); !rest.empty();) {
    const Bytes header = take(rest, (rest[0] & 0x10) != 0 ? 4 : 3);
    const Bytes value = take(rest, header.size() == 4 ? read16(header, 2) : header[2]);
    require(attributes.emplace(header[1], value).second, "an attribute comes twice");
  }
  const bool withdraws = attributes.contains(15);
  Bytes routes = attributes[withdraws ? 15 : 14];
  require(std::ranges::equal(take(routes, 3), Buffer{0x40, 0x04, 71}), "an UPDATE is not for BGP-LS");
  if (withdraws) {
    if (routes.empty()) require(!std::exchange(counts_.end_of_rib, true), "End-of-RIB comes twice");
    return for_each_nlri(routes, [&](const Buffer& nlri) {
      require(table_.erase(nlri) == 1, "an NLRI that is not held is withdrawn");
      ++counts_.withdrawn;
    });
  }
  require(attributes.contains(1) && attributes.contains(2) && attributes.contains(29), "an attribute is missing");
  take(routes, 2 + read8(routes, 0));
  for_each_nlri(routes, [&](const Buffer& nlri) {
    const LsRoute route = decode(nlri, attributes[29]);
    require(std::exchange(table_[nlri], route) != route, "an NLRI is announced again with no change");
    ++counts_.announced;
  });
}

}  // namespace weir::test
