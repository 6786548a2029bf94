#include "nso/problems/random.h"

#include <array>
#include <bit>

#include "nso/linalg.h"
#include "nso/math.h"

namespace nso {
namespace {

constexpr std::uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;

// The finaliser of SplitMix64 (Steele, Lea and Flood, 2014).
std::uint64_t mix(std::uint64_t z) {
  z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27U)) * 0x94d049bb133111eb;
  return z ^ (z >> 31U);
}

// NaNs differ in sign and payload from one processor and compiler to the next.
std::uint64_t canonical_bits(double value) {
  return std::isnan(value) ? 0x7ff8000000000000 : std::bit_cast<std::uint64_t>(value + 0.0);
}

}  // namespace

Hash& Hash::add_bits(std::uint64_t bits) {
  state_ = mix((state_ + kGoldenRatio) ^ bits);
  return *this;
}

Hash& Hash::add(double value) {
  return add_bits(canonical_bits(value));
}

// Each entry is mixed with its position and the results are summed, so no entry waits for another.
Hash& Hash::add(ConstSpan values) {
  std::uint64_t sum = 0;
  std::uint64_t position = 0;
  for (const double value : values) {
    position += kGoldenRatio;
    sum += mix(canonical_bits(value) ^ position);
  }
  return add_bits(sum);
}

Hash& Hash::add(std::string_view text) {
  add_bits(text.size());
  for (std::size_t at = 0; at < text.size(); at += 8) {
    std::uint64_t word = 0;
    for (const char c : text.substr(at, 8)) word = word << 8U | static_cast<unsigned char>(c);
    add_bits(word);
  }
  return *this;
}

std::string Hash::hex() const {
  std::string text(16, '0');
  for (std::size_t i = 0; i < text.size(); ++i) {
    text[i] = "0123456789abcdef"[(state_ >> (60 - 4 * i)) & 15U];
  }
  return text;
}

std::uint64_t Random::bits() {
  return mix(mix(key_ + kGoldenRatio * ++counter_) ^ key_);
}

double Random::uniform() {
  return (static_cast<double>(bits() >> 12U) + 0.5) * 0x1p-52;
}

double Random::uniform(double low, double high) {
  return low + (high - low) * uniform();
}

std::int64_t Random::integer(std::int64_t low, std::int64_t high) {
  return low + static_cast<std::int64_t>(bits() % static_cast<std::uint64_t>(high - low + 1));
}

// Marsaglia's polar method.
double Random::normal() {
  for (;;) {
    const double u = uniform(-1, 1);
    const double v = uniform(-1, 1);
    const double s = u * u + v * v;
    if (s < 1 && s > 0) return u * std::sqrt(-2 * math::log(s) / s);
  }
}

void Random::unit_vector(Span out) {
  for (double& entry : out) entry = normal();
  scale(1 / norm(out), out);
}

}  // namespace nso
