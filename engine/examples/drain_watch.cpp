// Follows one router's routes through a capture, then says which links may be pulled.
//
//   drain_watch CAPTURE ROUTER-ID
#include <iostream>

#include "dataplane/capture_reader.hpp"
#include "engine/engine.hpp"

int main(int argc, char** argv) try {
  const auto router = argc == 3 ? weir::parse_dotted_quad(argv[2]) : std::nullopt;
  if (!router) throw std::invalid_argument("usage: drain_watch CAPTURE ROUTER-ID");
  const weir::Root root{weir::RouterId{*router}};

  weir::Engine engine;
  engine.watch(root);
  engine.subscribe([](const weir::Update& update) {
    update.for_each_delta([](const weir::Root& /*root*/, const weir::RouteDelta& delta) {
      std::cout << to_string(delta.prefix()) << " -> " << (delta.after ? to_string(delta.after->next_hops) : "gone")
                << '\n';
    });
  });

  weir::dataplane::CaptureReader capture({argv[1]});
  while (const auto frame = capture.next()) engine.feed(*frame);
  engine.sync();

  std::cout << engine.routes(root).size() << " routes\n";
  for (const weir::Drain& drain : engine.drains()) {
    std::cout << to_string(drain.link.router) << ' ' << to_string(drain.link.local) << ": " << to_string(drain.state)
              << '\n';
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
