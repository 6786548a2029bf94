#include "applications/scanner.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>

#include "nso/numbers.h"
#include "nso/text.h"

namespace nso {

std::size_t Scanner::separator_length(std::string_view text) const {
  const char c = text[0];
  if (c == ' ' || (c >= '\t' && c <= '\r') || separators_.find(c) != std::string_view::npos)
    return 1;
  return text.starts_with("\u00a0") ? 2 : 0;
}

bool Scanner::at_end() {
  while (!rest_.empty() && separator_length(rest_) > 0) {
    line_ += rest_[0] == '\n' ? 1 : 0;
    rest_.remove_prefix(separator_length(rest_));
  }
  return rest_.empty();
}

std::string_view Scanner::peek() {
  if (at_end()) return {};
  std::size_t length = 0;
  while (length < rest_.size() && separator_length(rest_.substr(length)) == 0) ++length;
  return rest_.substr(0, length);
}

std::string_view Scanner::word() {
  const std::string_view found = peek();
  if (!found.empty()) last_line_ = line_;
  rest_.remove_prefix(found.size());
  return found;
}

std::string_view Scanner::line() {
  if (!at_end()) last_line_ = line_;
  const std::string_view found = rest_.substr(0, rest_.find('\n'));
  rest_.remove_prefix(found.size());
  return trim(found);
}

Scanner Scanner::line_scanner() {
  const std::string_view text = line();
  return {text, origin_, separators_, last_line_};
}

void Scanner::skip_rest_of_line() {
  rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
}

double Scanner::number(std::string_view text, std::string_view what) const {
  if (text.empty()) fail(std::string(what) + " is missing; the file may be cut short");
  double value = 0;
  if (read_number(text, value) != std::errc()) {
    // Fortran writes its exponents with a D.
    std::string digits(text);
    std::replace_if(
        digits.begin(), digits.end(), [](char c) { return c == 'D' || c == 'd'; }, 'e');
    try {
      value = parse_number(what, digits);
    } catch (const std::invalid_argument&) {
      fail(std::string(what) + " is " + quote_word(text) + ", which is not a number" +
           (text.find(',') == std::string_view::npos ? "" : "; write decimals with a point"));
    }
  }
  if (!(std::abs(value) <= 1e100))
    fail(std::string(what) + " is " + quote_word(text) +
         ", but must be finite and at most 1e100 in size");
  return value;
}

std::size_t Scanner::whole(std::string_view text, std::string_view what, std::size_t low,
                           std::size_t high) const {
  const double value = number(text, what);
  if (value != std::floor(value) || value < static_cast<double>(low) ||
      value > static_cast<double>(high)) {
    fail(std::string(what) + " is " + quote_word(text) + ", but must be a whole number from " +
         std::to_string(low) + " to " + std::to_string(high));
  }
  return static_cast<std::size_t>(value);
}

void Scanner::fail(const std::string& cause) const {
  throw std::invalid_argument(origin_ + ":" + std::to_string(last_line_) + ": " + cause);
}

std::string quote_word(std::string_view word) {
  return "'" + std::string(word.substr(0, 40)) + "'";
}

}  // namespace nso
