// The fixture of the API's and the client's tests.
#pragma once

#include <gtest/gtest.h>

#include "tests/service/http/fake_service.hpp"

namespace weir::test {

/// The triangle, with 10.0.0.1 watched, and the direct link flagged at one end.
class Served : public testing::Test {
 protected:
  Served() {
    service.config.snapshot.path = directory.path() + "/snapshot.pcapng";
    service.start();
    service.watch({RouterId{0x0a000001}});
    flood.shut_down(kDirectLink);
    service.live().sync();
  }

  ScratchDirectory directory;
  FakeService service;
  testbed::Flood flood = service.come_up(kTriangle);
};

}  // namespace weir::test
