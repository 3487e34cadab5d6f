// The table of endpoints, from which both the server's routes and the OpenAPI document are made. It holds the queries
// that query/ declares, and the few endpoints that are about the service itself.
#pragma once

#include "query/declaration.hpp"
#include "service/http/call.hpp"

namespace weir::http {

struct Endpoint {
  enum class Body : std::uint8_t { rows, object, events, metrics };

  std::string method = "GET";
  std::string path;
  std::string summary;
  std::function<void(Call&)> answer;
  /// True if the answer nearly always comes from published results, with no wait.
  bool is_brief = false;
  /// The parameters that the URL may have.
  query::Parameters parameters;
  /// The lists that the body of a POST may have.
  query::Parameters body_parameters;
  Body body = Body::object;
  /// The members of the object, or of each row. Parameters may choose among several shapes.
  std::vector<query::Columns> shapes;
  /// Null for an endpoint that is about the service itself.
  const query::Declaration* declaration = nullptr;
  /// True if the endpoint needs no token. It must then say nothing about the database.
  bool open = false;
};

const std::vector<Endpoint>& endpoints();

}  // namespace weir::http
