// The speaker's hash table.
#include "speaker/lsa_map.hpp"

#include <gtest/gtest.h>

#include <map>
#include <random>

namespace weir::speaker::test {
namespace {

TEST(LsaMap, AgreesWithAnOrderedMap) {
  LsaMap<int> map;
  std::map<LsaId, int> model;
  std::mt19937 random(3);
  for (int step = 0; step < 50000; ++step) {
    const LsaId id{static_cast<std::uint16_t>(random() % 2), static_cast<std::uint32_t>(random() % 2000)};
    ASSERT_EQ(map.find(id) != nullptr, model.contains(id));
    if (!model.contains(id)) {
      map.insert(id) = model[id] = step;
      continue;
    }
    ASSERT_EQ(*map.find(id), model[id]);
    map.erase(id);
    model.erase(id);
  }
  EXPECT_EQ(map.size(), model.size());
}

}  // namespace
}  // namespace weir::speaker::test
