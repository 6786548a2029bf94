#include "nso/numbers.h"

#include <array>
#include <cerrno>
#include <charconv>
#include <clocale>
#include <cmath>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>

#include "nso/text.h"

namespace nso {

std::string number_text(double value) {
  std::array<char, 32> buffer{};
  char* const first = buffer.data();
  const bool whole = std::abs(value) < 1e15 && value == std::floor(value);
  const auto end =
      whole ? std::to_chars(first, first + buffer.size(), value, std::chars_format::fixed)
            : std::to_chars(first, first + buffer.size(), value);
  return {first, end.ptr};
}

std::errc read_number(std::string_view text, double& value) {
#ifdef __cpp_lib_to_chars
  const auto parsed = std::from_chars(text.data(), text.data() + text.size(), value);
  return parsed.ptr == text.data() + text.size() ? parsed.ec : std::errc::invalid_argument;
#else
  // libc++ before version 20 has no from_chars for doubles.
  static const locale_t kPlain = ::newlocale(LC_ALL_MASK, "C", nullptr);
  const std::string digits(text);
  if (digits.empty() || digits[0] == '+' || digits.find_first_of("xX \t\n") != std::string::npos)
    return std::errc::invalid_argument;
  char* end = nullptr;
  errno = 0;
  value = ::strtod_l(digits.c_str(), &end, kPlain);
  if (end != digits.c_str() + digits.size()) return std::errc::invalid_argument;
  const bool lost = errno == ERANGE && (value == 0 || std::isinf(value));
  return lost ? std::errc::result_out_of_range : std::errc();
#endif
}

double parse_number(std::string_view what, std::string_view text) {
  std::string digits(trim(text));
  constexpr std::string_view kMinusSign = "−";
  for (auto at = digits.find(kMinusSign); at != std::string::npos; at = digits.find(kMinusSign)) {
    digits.replace(at, kMinusSign.size(), "-");
  }
  double value = 0;
  const std::errc fault =
      read_number(std::string_view(digits).substr(digits.starts_with('+') ? 1 : 0), value);
  if (fault == std::errc()) return value;
  std::string message = std::string(what) + " = '" + std::string(text.substr(0, 80)) + "' is ";
  message +=
      fault == std::errc::result_out_of_range ? "beyond the range of a double" : "not a number";
  if (text.find(',') != std::string_view::npos) {
    message += "; a comma is ambiguous: write decimals with a point, as in 0.1";
  }
  throw std::invalid_argument(message);
}

}  // namespace nso
