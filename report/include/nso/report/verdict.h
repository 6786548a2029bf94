#pragma once

#include <cstdint>
#include <string>

namespace nso {

enum class Verdict : std::uint8_t { kReproduced, kBetter, kWorse, kNotComparable };

const char* name_of(Verdict verdict);

struct Judgement {
  Verdict verdict;
  std::string reason;
};

// The verdict on one row of a table, for one preset; "-" where presets are not told apart.
struct RowVerdict {
  std::string preset;
  Verdict verdict;
};

}  // namespace nso
