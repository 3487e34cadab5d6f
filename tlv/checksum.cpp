#include "tlv/checksum.hpp"

#include <arpa/inet.h>

#include <array>
#include <bit>
#include <numeric>

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace weir::tlv {
namespace {

constexpr std::size_t kAgeSize = 2;
constexpr std::size_t kChecksumOffset = 16;

std::uint16_t fold(std::uint64_t sum) {
  while (sum >> 16 != 0) sum = (sum & 0xffff) + (sum >> 16);
  return static_cast<std::uint16_t>(sum);
}

FletcherSums reduce(std::uint64_t c0, std::uint64_t c1) {
  return {static_cast<std::uint32_t>(c0 % 255), static_cast<std::uint32_t>(c1 % 255)};
}

/// The sum of the 16-bit words, in host order, of a multiple of four bytes. It uses two 32-bit sums, which vectorise
/// twice as wide as a 64-bit sum: one of whole pairs of words, which may wrap, and one of the high words. The sum of
/// the low words follows from those two.
[[gnu::always_inline]] inline std::uint64_t sum_words(Bytes bytes) {
  std::uint32_t wrapped = 0;
  std::uint32_t high = 0;
  for (std::size_t at = 0; at < bytes.size(); at += 4) {
    std::uint32_t pair = 0;
    std::memcpy(&pair, bytes.data() + at, 4);
    wrapped += pair;
    high += pair >> 16;
  }
  return std::uint64_t{wrapped - (high << 16)} + high;
}

#ifdef __x86_64__
bool has_avx512() { return __builtin_cpu_supports("avx512vnni") && __builtin_cpu_supports("avx512bw"); }

[[gnu::target("avx2")]] std::uint64_t sum_words_avx2(Bytes bytes) { return sum_words(bytes); }
[[gnu::target("avx512bw")]] std::uint64_t sum_words_avx512(Bytes bytes) { return sum_words(bytes); }

std::uint64_t sum_words_widely(Bytes bytes) {
  constexpr std::size_t kMinForAvx512 = 256;
  if (bytes.size() >= kMinForAvx512 && has_avx512()) return sum_words_avx512(bytes);
  return has_avx2() ? sum_words_avx2(bytes) : sum_words(bytes);
}
#else
std::uint64_t sum_words_widely(Bytes bytes) { return sum_words(bytes); }
#endif

}  // namespace

std::uint16_t ones_complement_sum(Bytes bytes, std::uint32_t start) {
  // The sum commutes with byte swapping, so add in host order and swap once.
  const std::size_t whole = bytes.size() / 4 * 4;
  std::uint64_t sum = sum_words_widely(bytes.first(whole));
  sum = std::uint64_t{ntohs(fold(sum))} + start;
  for (std::size_t at = whole; at < bytes.size(); ++at) sum += at % 2 == 0 ? bytes[at] << 8 : bytes[at];
  return fold(sum);
}

FletcherSums fletcher_portable(Bytes bytes) {
  std::uint64_t c0 = 0;
  std::uint64_t c1 = 0;
  for (const std::uint8_t byte : bytes) {
    c0 += byte;
    c1 += c0;
  }
  return reduce(c0, c1);
}

#ifdef __x86_64__
namespace {

constexpr std::size_t kBlock = 32;

__attribute__((target("avx2"))) __m256i load_block(const std::uint8_t* at) {
  return _mm256_loadu_si256(reinterpret_cast<const __m256i*>(at));
}

__attribute__((target("avx2"))) __m256i weigh(__m256i block, __m256i weights) {
  return _mm256_madd_epi16(_mm256_maddubs_epi16(block, weights), _mm256_set1_epi16(1));
}

__attribute__((target("avx2"))) std::uint64_t sum_lanes(__m256i lanes) {
  const __m128i half = _mm_add_epi64(_mm256_castsi256_si128(lanes), _mm256_extracti128_si256(lanes, 1));
  return static_cast<std::uint64_t>(_mm_cvtsi128_si64(half)) + static_cast<std::uint64_t>(_mm_extract_epi64(half, 1));
}

/// The two Fletcher sums, before the modulo, of at least one block. c1 weighs each byte by its distance from the end.
/// That weight is the byte's distance from the end of its block, plus 32 for each later block.
[[gnu::target("avx2"), gnu::always_inline]] inline std::pair<std::uint64_t, std::uint64_t> sum_blocks(Bytes bytes) {
  const __m256i zero = _mm256_setzero_si256();
  const __m256i weights = _mm256_setr_epi8(32, 31, 30, 29, 28, 27, 26, 25, 24, 23, 22, 21, 20, 19, 18, 17, 16, 15, 14,
                                           13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1);
  // The odd bytes go first, as a block whose other bytes are cleared, so that the rest are whole blocks.
  const std::size_t head = bytes.size() % kBlock;
  const __m256i head_weights = _mm256_sub_epi8(weights, _mm256_set1_epi8(static_cast<char>(kBlock - head)));
  const __m256i first = _mm256_and_si256(load_block(bytes.data()), _mm256_cmpgt_epi8(head_weights, zero));
  __m256i sums = _mm256_sad_epu8(first, zero);
  __m256i weighted = weigh(first, head_weights);
  __m256i earlier_sums = zero;
  for (std::size_t at = head; at < bytes.size(); at += kBlock) {
    const __m256i block = load_block(bytes.data() + at);
    earlier_sums = _mm256_add_epi64(earlier_sums, sums);
    sums = _mm256_add_epi64(sums, _mm256_sad_epu8(block, zero));
    weighted = _mm256_add_epi32(weighted, weigh(block, weights));
  }
  const __m256i wide = _mm256_add_epi64(_mm256_unpacklo_epi32(weighted, zero), _mm256_unpackhi_epi32(weighted, zero));
  // Over 64 KB, c1 fits in 40 bits and c0 in 24, so one sum gives both.
  constexpr int kC1Bits = 40;
  const __m256i c1 = _mm256_add_epi64(_mm256_slli_epi64(earlier_sums, std::countr_zero(kBlock)), wide);
  const std::uint64_t both = sum_lanes(_mm256_add_epi64(_mm256_slli_epi64(sums, kC1Bits), c1));
  return {both >> kC1Bits, both % (std::uint64_t{1} << kC1Bits)};
}

[[gnu::target("avx2")]] bool blocks_sum_to_zero(Bytes bytes) {
  const auto [c0, c1] = sum_blocks(bytes);
  return c0 % 255 == 0 && c1 % 255 == 0;
}

constexpr std::size_t kWideBlock = 64;
constexpr std::size_t kMaxShortBytes = 4 * kWideBlock;

/// Verifies up to 256 bytes with masked loads, since a branch on the length would be mispredicted. If c0 is zero modulo
/// 255, adding a constant to every weight does not change whether c1 is zero, and neither does negating them. So the
/// weights can count from the start, and need not depend on the length.
[[gnu::target("avx512bw,avx512vnni")]] bool short_run_sums_to_zero(Bytes bytes) {
  alignas(kWideBlock) static constexpr auto kPlaces = [] {
    std::array<std::uint8_t, kMaxShortBytes> places{};
    std::iota(places.begin(), places.end(), 0);
    return places;
  }();
  const __m512i last = _mm512_set1_epi8(static_cast<char>(bytes.size() - 1));
  __m512i c0 = _mm512_setzero_si512();
  __m512i c1 = c0;
  for (std::size_t at = 0; at < kMaxShortBytes; at += kWideBlock) {
    const __m512i places = _mm512_load_si512(&kPlaces[at]);
    const __m512i block = _mm512_maskz_loadu_epi8(_mm512_cmple_epu8_mask(places, last), bytes.data() + at);
    c0 = _mm512_dpbusd_epi32(c0, block, _mm512_set1_epi8(1));
    c1 = _mm512_dpbusd_epi32(c1, block, _mm512_xor_si512(places, _mm512_set1_epi8(-128)));
  }
  // The masks keep every lane. GCC 12 warns of an uninitialised value in the forms without them.
  const __m512i pairs =
      _mm512_add_epi32(_mm512_maskz_unpacklo_epi32(0xffff, c0, c1), _mm512_maskz_unpackhi_epi32(0xffff, c0, c1));
  const __m256i half = _mm256_add_epi32(_mm512_maskz_extracti64x4_epi64(0xff, pairs, 0),
                                        _mm512_maskz_extracti64x4_epi64(0xff, pairs, 1));
  const __m128i quarter = _mm_add_epi32(_mm256_castsi256_si128(half), _mm256_extracti128_si256(half, 1));
  const __m128i sums = _mm_add_epi32(quarter, _mm_unpackhi_epi64(quarter, quarter));
  return _mm_cvtsi128_si32(sums) % 255 == 0 && _mm_extract_epi32(sums, 1) % 255 == 0;
}

}  // namespace

bool has_avx2() { return __builtin_cpu_supports("avx2"); }

[[gnu::target("avx2")]] FletcherSums fletcher_avx2(Bytes bytes) {
  if (bytes.size() < kBlock) return fletcher_portable(bytes);
  const auto [c0, c1] = sum_blocks(bytes);
  return reduce(c0, c1);
}
#else
bool has_avx2() { return false; }
FletcherSums fletcher_avx2(Bytes bytes) { return fletcher_portable(bytes); }
#endif

FletcherSums fletcher(Bytes bytes) { return has_avx2() ? fletcher_avx2(bytes) : fletcher_portable(bytes); }

bool lsa_checksum_valid(Bytes lsa) {
  // RFC 2328 §12.1.7: zero is never a checksum.
  if (read16(lsa, kChecksumOffset) == 0) return false;
  const Bytes covered = slice(lsa, kAgeSize);
#ifdef __x86_64__
  if (has_avx512() && covered.size() <= kMaxShortBytes) return short_run_sums_to_zero(covered);
  if (has_avx2() && covered.size() >= kBlock) return blocks_sum_to_zero(covered);
#endif
  return fletcher_portable(covered) == FletcherSums{};
}

void set_lsa_checksum(std::span<std::uint8_t> lsa) {
  write16(lsa, kChecksumOffset, 0);
  const auto [c0, c1] = fletcher(slice(lsa, kAgeSize));
  const auto bytes_after = static_cast<std::uint32_t>(lsa.size() - kChecksumOffset - 1);
  const std::uint32_t x = (bytes_after * c0 + 255 - c1) % 255;
  const std::uint32_t y = (510 - c0 - x) % 255;
  write16(lsa, kChecksumOffset, (x == 0 ? 255 : x) << 8 | (y == 0 ? 255 : y));
}

}  // namespace weir::tlv
