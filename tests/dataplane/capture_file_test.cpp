#include <gmock/gmock.h>
#include <unistd.h>

#include <array>
#include <system_error>

#include "base/input_error.hpp"
#include "dataplane/capture/capture_reader.hpp"
#include "dataplane/capture/capture_writer.hpp"
#include "tests/dataplane/encapsulate.hpp"
#include "tests/dataplane/flood.hpp"
#include "tests/support/files.hpp"

namespace weir::test {
namespace {

using namespace dataplane;
using namespace std::chrono_literals;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

class CaptureFile : public testing::Test {
 protected:
  Capture read(Bytes file) { return read_capture({directory_.write(file)}); }

  /// Returns the number of frames read, and the warnings.
  std::pair<std::size_t, std::vector<std::string>> read_damaged(Bytes file) {
    CaptureReader reader({directory_.write(file)});
    std::size_t frames = 0;
    while (reader.next()) ++frames;
    return {frames, reader.warnings()};
  }

  static void expect_refusal(const std::string& path, const std::string& cause) {
    EXPECT_THAT([&] { CaptureReader reader({path}); },
                ThrowsMessage<InputError>(AllOf(HasSubstr(path), HasSubstr(cause))));
  }

  ScratchDirectory directory_;
  /// The times are exact at both binary and decimal resolutions.
  Capture sample_{{Buffer(61, 1), kStart + 500ms},
                  {Buffer(30, 2), kStart + 1250ms, LinkLayer::ethernet, 0, 90},
                  {Buffer(kMaxFrameSize, 3), kStart + 2s}};
};

TEST_F(CaptureFile, ReadsPcapInBothByteOrdersAndPrecisions) {
  for (const ByteOrder order : {ByteOrder::little, ByteOrder::big}) {
    EXPECT_EQ(read(pcap_file(sample_, order)), sample_);
    const Capture fine{{Buffer(20, 4), kStart + 123456789ns, LinkLayer::raw_ip}};
    EXPECT_EQ(read(pcap_file(fine, order, true)), fine);
  }
}

TEST_F(CaptureFile, ReadsTimesPast2038) {
  const Capture late{{Buffer(20), 3'000'000'000s}};
  EXPECT_EQ(read(pcap_file(late)), late);
}

TEST_F(CaptureFile, ReadsPcapngInEveryStyle) {
  for (const ByteOrder order : {ByteOrder::little, ByteOrder::big}) {
    for (const std::uint8_t resolution : {3, 6, 9, 0x80 | 20}) {
      EXPECT_EQ(read(pcapng_file(sample_, {order, resolution})), sample_);
    }
    EXPECT_EQ(read(pcapng_file(sample_, {order, 12, 1'700'000'000})), sample_);
    EXPECT_EQ(read(pcapng_file(sample_, {.order = order, .packet_block = 2})), sample_);
    const Capture timeless{{Buffer(61, 1)}};
    EXPECT_EQ(read(pcapng_file(timeless, {.order = order, .packet_block = 3})), timeless);
  }
}

TEST_F(CaptureFile, NumbersInterfacesAcrossSectionsAndFiles) {
  const CapturedFrame ethernet{Buffer(20, 1), kStart + 1s, LinkLayer::ethernet, 0};
  const CapturedFrame ppp{Buffer(20, 2), kStart + 2s, LinkLayer::ppp, 1};
  const CapturedFrame raw_ip{Buffer(20, 3), kStart + 3s, LinkLayer::raw_ip, 2};
  const Buffer sections = join({pcapng_file({ethernet, ppp}), pcapng_file({raw_ip}, {ByteOrder::big})});
  EXPECT_THAT(read(sections), ElementsAre(ethernet, ppp, raw_ip));

  const CapturedFrame earlier{Buffer(20, 4), kStart, LinkLayer::cisco_hdlc, 1};
  EXPECT_THAT(read_capture({directory_.write(pcapng_file({ethernet})), directory_.write(pcap_file({earlier}))}),
              ElementsAre(earlier, ethernet));
}

TEST_F(CaptureFile, MergesByTimeAndThenByFile) {
  const auto file = [&](std::uint8_t mark, Timestamp first, Timestamp second) {
    return directory_.write(pcap_file({{{mark, 0}, first}, {{mark, 1}, second}}));
  };
  std::vector<Buffer> order;
  for (const auto& frame : read_capture({file(1, 2s, 5s), file(2, 1s, 5s), file(3, 3s, 4s)}))
    order.push_back(frame.bytes);
  EXPECT_EQ(order, (std::vector<Buffer>{{2, 0}, {1, 0}, {3, 0}, {3, 1}, {1, 1}, {2, 1}}));
}

TEST_F(CaptureFile, InflatesSeveralGzipMembers) {
  const Buffer file = pcap_file(sample_);
  const auto [frames, warnings] = read_damaged(join({gzip(slice(file, 0, 10)), gzip(slice(file, 10))}));
  EXPECT_EQ(frames, 3);
  EXPECT_THAT(warnings, IsEmpty());
  EXPECT_EQ(read(gzip(file)), sample_);
}

TEST_F(CaptureFile, NamesTheFileAndTheCauseOfARefusal) {
  expect_refusal(directory_.path() + "/missing", "No such file");
  expect_refusal(directory_.path(), "is a directory");
  expect_refusal(directory_.write(""), "is empty");
  expect_refusal(directory_.write(gzip({})), "is empty");
  expect_refusal(directory_.write(Buffer(100, 'x')), "not a pcap or pcapng");
  expect_refusal(directory_.write(hex("28b52ffd 0000")), "zstd -dc");
  expect_refusal(directory_.write(hex("1f8b ffffffffffffffffffff")), "gzip data is damaged");
  expect_refusal(directory_.write(slice(pcap_file(sample_), 0, 10)), "pcap header");
  expect_refusal(directory_.write(slice(pcapng_file(sample_), 0, 10)), "pcapng header");
  EXPECT_THROW(open_inputs({"-", "-"}), InputError);
}

TEST_F(CaptureFile, KeepsWhatCameBeforeACut) {
  for (const Buffer& file : {pcap_file(sample_), pcapng_file(sample_)}) {
    const auto [frames, warnings] = read_damaged(slice(file, 0, file.size() - 9));
    EXPECT_EQ(frames, 2);
    EXPECT_THAT(warnings, ElementsAre(HasSubstr("ends in mid-packet after 2 packets")));
  }
  const Buffer packed = gzip(pcap_file(sample_));
  const auto [frames, warnings] = read_damaged(slice(packed, 0, packed.size() - 100));
  EXPECT_EQ(frames, 2);
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("gzip data is cut short")));
}

TEST_F(CaptureFile, KeepsWhatCameBeforeDamage) {
  for (const Buffer& file : {pcap_file(sample_), pcapng_file(sample_)}) {
    const auto [frames, warnings] = read_damaged(join({file, Buffer(64, 0x7f)}));
    EXPECT_EQ(frames, 3);
    EXPECT_THAT(warnings, ElementsAre(HasSubstr("is damaged")));
  }
}

TEST_F(CaptureFile, SurvivesAnyOneWrongByte) {
  sample_.pop_back();
  const Buffer file = pcapng_file(sample_, {.resolution = 9, .offset_seconds = 5});
  std::size_t noticed = 0;
  for (std::size_t at = 0; at < file.size(); ++at) {
    Buffer broken = file;
    broken[at] ^= 0xfc;
    try {
      const auto [frames, warnings] = read_damaged(broken);
      EXPECT_LE(frames, 2);
      noticed += warnings.size();
    } catch (const InputError&) {
      ++noticed;
    }
  }
  EXPECT_GT(noticed, 40);
}

TEST_F(CaptureFile, ProgressRisesToOne) {
  CaptureReader reader({directory_.write(pcap_file(sample_))});
  EXPECT_LT(reader.progress().value(), 1);
  while (reader.next()) {
  }
  EXPECT_EQ(reader.progress(), 1);
}

/// Puts a pipe in the place of standard input.
class PipedInput {
 public:
  PipedInput() {
    std::array<int, 2> ends{};
    if (pipe(ends.data()) != 0) throw std::runtime_error("no pipe");
    dup2(ends[0], STDIN_FILENO);
    close(ends[0]);
    writer_ = ends[1];
  }
  ~PipedInput() {
    end();
    dup2(saved_, STDIN_FILENO);
    close(saved_);
  }
  void send(Bytes bytes) const { ASSERT_EQ(write(writer_, bytes.data(), bytes.size()), bytes.size()); }
  void end() { close(std::exchange(writer_, -1)); }

 private:
  int saved_ = dup(STDIN_FILENO);
  int writer_ = -1;
};

TEST_F(CaptureFile, HandsOverAPipesFrameBeforeWaitingForMore) {
  sample_.resize(1);
  for (const Buffer& file : {pcap_file(sample_), pcapng_file(sample_), gzip(pcap_file(sample_))}) {
    PipedInput input;
    input.send(file);
    CaptureReader reader({"-"});
    unsigned waits = 0;
    reader.before_waiting([&] {
      ++waits;
      input.end();
    });
    EXPECT_EQ(join({reader.next().value().bytes}), sample_[0].bytes);
    EXPECT_EQ(waits, 0);
    EXPECT_EQ(reader.progress(), std::nullopt);
    EXPECT_FALSE(reader.next());
    EXPECT_EQ(waits, 1);
    EXPECT_THAT(reader.warnings(), IsEmpty());
  }
}

TEST_F(CaptureFile, PassesOnWhatTheWaitCallbackThrows) {
  PipedInput input;
  input.send(pcap_file({}));
  CaptureReader reader({"-"});
  reader.before_waiting([] { throw std::bad_alloc(); });
  EXPECT_THROW(reader.next(), std::bad_alloc);
}

TEST_F(CaptureFile, ReadsBackWhatWasWritten) {
  const std::string path = directory_.path() + "/written";
  CaptureWriter writer(path);
  for (const CapturedFrame& frame : sample_) writer.write(frame.view());
  EXPECT_THROW(writer.write({.link_layer = LinkLayer::ppp}), std::invalid_argument);
  writer.close();
  EXPECT_EQ(read_capture({path}), sample_);
}

TEST_F(CaptureFile, WriterReportsFailures) {
  EXPECT_THROW(CaptureWriter(directory_.path() + "/missing/file"), InputError);
  CaptureWriter writer("/dev/full");
  writer.write(sample_[0].view());
  EXPECT_THAT([&] { writer.close(); }, ThrowsMessage<std::system_error>(HasSubstr("No space left")));
}

}  // namespace
}  // namespace weir::test
