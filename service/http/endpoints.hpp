// The table of endpoints, from which both the server's routes and the OpenAPI document are made.
#pragma once

#include "service/http/call.hpp"
#include "service/http/parameters.hpp"
#include "service/http/server.hpp"

namespace weir::http {

struct Endpoint {
  enum class Body : std::uint8_t { rows, object, events, metrics };

  std::string method;
  std::string path;
  std::string summary;
  void (*answer)(Call&) = nullptr;
  Load load = Load::brief;
  std::vector<Parameter> parameters;
  Body body = Body::object;
  /// The members of the object, or of each row. Parameters may choose among several shapes.
  std::vector<query::Columns> shapes;
  /// It needs no token, and so says nothing of the database.
  bool open = false;
  /// For a POST that asks what a GET does.
  std::vector<BodyMember> body_members;
  /// The members of an object that a parameter may ask for in place of rows.
  query::Columns whole_object;
};

const std::vector<Endpoint>& endpoints();

}  // namespace weir::http
