#include "dataplane/port/eal.hpp"

#include <gmock/gmock.h>
#include <rte_memory.h>
#include <sched.h>

#include "base/input_error.hpp"
#include "tests/dataplane/flood.hpp"
#include "tests/support/own_process.hpp"

namespace weir::test {
namespace {

using namespace dataplane;
using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(Eal, StartsQuietlyAndLeavesTheAffinity) {
  in_own_process([] {
    cpu_set_t before;
    cpu_set_t after;
    sched_getaffinity(0, sizeof before, &before);
    testing::internal::CaptureStdout();
    start_eal();
    EXPECT_EQ(testing::internal::GetCapturedStdout(), "");
    sched_getaffinity(0, sizeof after, &after);
    EXPECT_TRUE(CPU_EQUAL(&before, &after));
    EXPECT_NO_THROW(start_eal({"--a-later-call-does-nothing"}));
  });
}

TEST(Eal, TheUsersArgumentsOverrideTheDefaults) {
  in_own_process([] {
    start_eal({"-m", "96", "--no-huge", "--no-pci"});
    EXPECT_EQ(rte_eal_get_physmem_size(), 96 << 20);
    EXPECT_EQ(ingest_all(varied_flood()).database.size(), 120);
  });
}

TEST(Eal, ABadArgumentIsNamed) {
  for (const std::string argument : {"--nonesuch", "stray"}) {
    in_own_process([&] {
      testing::internal::CaptureStdout();
      EXPECT_THAT([&] { start_eal({argument}); }, ThrowsMessage<InputError>(HasSubstr(argument)));
      EXPECT_EQ(testing::internal::GetCapturedStdout(), "");
      EXPECT_THROW(start_eal(), InputError);
    });
  }
}

}  // namespace
}  // namespace weir::test
