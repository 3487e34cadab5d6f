#include "spf/graph/describe.hpp"

#include <gmock/gmock.h>

#include "tlv/build_v2.hpp"
#include "tlv/build_v3.hpp"

namespace weir::spf {
namespace {

using testing::ElementsAre;
using testing::FieldsAre;
using testing::IsEmpty;
using testing::Optional;
using tlv::LinkType;

std::optional<std::vector<MetricChange>> changes(Protocol protocol, const Buffer& before, const Buffer& after,
                                                 const RoutingOptions& options = {}) {
  std::vector<MetricChange> found;
  if (Describer(protocol, options).metric_changes({before}, {after}, found)) return found;
  EXPECT_THAT(found, IsEmpty());
  return std::nullopt;
}

TEST(MetricChanges, CountOspfv2LinksWithoutStubs) {
  std::vector<tlv::v2::LinkSpec> links{{LinkType::stub, 1, ~0U, Metric{1}},
                                       {LinkType::point_to_point, 2, 1, Metric{2}},
                                       {LinkType::stub, 3, ~0U, Metric{3}},
                                       {LinkType::transit, 4, 2, Metric{4}}};
  const Buffer before = tlv::v2::router_lsa({}, 0, links);
  EXPECT_THAT(changes(Protocol::ospfv2, before, before), Optional(IsEmpty()));
  links[3].metric = Metric::max_link;
  const Buffer after = tlv::v2::router_lsa({}, 0, links);
  EXPECT_THAT(changes(Protocol::ospfv2, before, after), Optional(ElementsAre(FieldsAre(1, 0xffff))));
  EXPECT_EQ(changes(Protocol::ospfv2, before, after, {.topology = 1}), std::nullopt);
  EXPECT_EQ(changes(Protocol::ospfv2, before, after, {.default_exclusion = true}), std::nullopt);
}

std::size_t count_links(Protocol protocol, const Buffer& lsa) {
  std::vector<Link> links;
  Describer(protocol, {}).links({lsa}, links);
  return links.size();
}

TEST(Listeners, HaveNoLinksButRealRoutersLikeThemDo) {
  constexpr std::uint8_t kHost = tlv::router_flag::kHost;
  const tlv::v2::LinkSpec back{LinkType::point_to_point, 2, 1, Metric::max_link};
  const Buffer listener = tlv::v2::router_lsa({}, kHost, std::vector{back});
  const Buffer cheaper =
      tlv::v2::router_lsa({}, kHost, std::vector<tlv::v2::LinkSpec>{{LinkType::point_to_point, 2, 1, Metric{9}}});
  EXPECT_EQ(count_links(Protocol::ospfv2, listener), 0);
  EXPECT_EQ(count_links(Protocol::ospfv2, cheaper), 1);
  EXPECT_EQ(count_links(Protocol::ospfv2, tlv::v2::router_lsa({}, 0, std::vector{back})), 1);
  EXPECT_EQ(count_links(Protocol::ospfv2, tlv::v2::router_lsa({}, kHost, std::vector{back, back})), 2);
  EXPECT_EQ(count_links(Protocol::ospfv2, tlv::v2::router_lsa({}, kHost, std::vector{back, {LinkType::stub, 1, ~0U}})),
            1);
  EXPECT_EQ(changes(Protocol::ospfv2, listener, cheaper), std::nullopt);
  EXPECT_EQ(changes(Protocol::ospfv2, cheaper, listener), std::nullopt);

  const auto v3_links = [](std::uint32_t options, std::uint32_t interface) {
    const tlv::v3::RouterSpec router{.options = options,
                                     .links = {{LinkType::point_to_point, Metric::max_link, interface}}};
    return count_links(Protocol::ospfv3, tlv::v3::router_lsa(tlv::v3::Form::legacy, {}, router));
  };
  EXPECT_EQ(v3_links(tlv::v3_option::kV6, 0x77650001), 0);
  EXPECT_EQ(v3_links(tlv::v3_option::kV6, 1), 1);
  EXPECT_EQ(v3_links(tlv::v3::kUsualOptions, 0x77650001), 1);
}

/// Changes the options byte and each byte of the body in turn. Returns the offsets at which that was taken for a change
/// of metrics only.
std::vector<std::size_t> metric_bytes(Protocol protocol, const Buffer& before) {
  std::vector<std::size_t> found;
  for (std::size_t at = 2; at < before.size(); at = at == 2 ? tlv::Lsa::kHeaderSize : at + 1) {
    Buffer after = before;
    after[at] ^= 2;
    if (changes(protocol, before, after)) found.push_back(at);
  }
  return found;
}

TEST(MetricChanges, AreNoOtherChange) {
  const std::vector<tlv::v2::LinkSpec> links{{LinkType::point_to_point, 2, 1, Metric{2}},
                                             {LinkType::stub, 3, ~0U, Metric{3}}};
  EXPECT_THAT(metric_bytes(Protocol::ospfv2, tlv::v2::router_lsa({}, 0, links)), ElementsAre(34, 35));
  const tlv::v3::RouterSpec router{.links = {{.neighbor = RouterId{1}}, {.neighbor = RouterId{2}}}};
  EXPECT_THAT(metric_bytes(Protocol::ospfv3, tlv::v3::router_lsa(tlv::v3::Form::legacy, {}, router)),
              ElementsAre(26, 27, 42, 43));
  EXPECT_THAT(metric_bytes(Protocol::ospfv3, tlv::v3::router_lsa(tlv::v3::Form::extended, {}, router)), IsEmpty());
}

}  // namespace
}  // namespace weir::spf
