// Follows one router's routes through a capture, then says which links may be pulled.
//
//   c++ -std=c++20 drain_watch.cpp $(pkg-config --cflags --libs weir) -o drain_watch
//   ./drain_watch CAPTURE ROUTER-ID
#include <iostream>
#include <weir/weir.hpp>

int main(int argc, char** argv) try {
  if (argc != 3) throw std::invalid_argument("usage: drain_watch CAPTURE ROUTER-ID");
  const weir::api::Root root{argv[2]};

  weir::api::Database database;
  database.watch(root);
  database.subscribe([](const weir::api::RouteChange& change) {
    const auto& route = change.after ? change.after : change.before;
    std::cout << route->prefix << " ->" << (!change.after ? " gone" : route->next_hops.empty() ? " direct" : "");
    for (const std::string& hop : route->next_hops) std::cout << ' ' << hop;
    std::cout << '\n';
  });
  database.read_captures({argv[1]});

  for (const std::string& warning : database.warnings()) std::cerr << warning << '\n';
  std::cout << database.routes(root).size() << " routes\n";
  for (const weir::api::Drain& drain : database.drains())
    std::cout << drain.router << ' ' << drain.local << ": " << drain.state << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
