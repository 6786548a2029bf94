#include "nso/options.h"

#include <cmath>
#include <stdexcept>
#include <string>
#include <variant>

#include "nso/names.h"

namespace nso {

std::string to_string(const OptionValue& value) {
  if (const auto* text = std::get_if<std::string>(&value)) return *text;
  if (const auto* flag = std::get_if<bool>(&value)) return *flag ? "true" : "false";
  return number_text(std::get<double>(value));
}

bool Range::contains(double value) const {
  if (or_zero && value == 0) return true;
  return (low_open ? value > low : value >= low) && (high_open ? value < high : value <= high);
}

std::string OptionInfo::rule() const {
  if (kind == OptionKind::kFlag) return "true or false";
  if (kind == OptionKind::kChoice) return "one of " + join(choices, ", ");
  std::string text = kind == OptionKind::kInteger ? "a whole number" : "a number";
  if (range.or_zero) text = "0 or " + text;
  if (range.high == kInfinity) {
    if (range.low == -kInfinity) return text;
    return text + (range.low_open ? " > " : " >= ") + number_text(range.low);
  }
  return text + (range.low_open ? " in (" : " in [") + number_text(range.low) + ", " +
         number_text(range.high) + (range.high_open ? ")" : "]");
}

OptionValue OptionInfo::check(const OptionValue& value) const {
  const std::string text = to_string(value);
  if (kind == OptionKind::kChoice) return choices[match_name(name, text, choices)];
  if (kind == OptionKind::kFlag) {
    if (has_name(text, {"true", "on", "yes", "1"})) return true;
    if (has_name(text, {"false", "off", "no", "0"})) return false;
  } else {
    const double number = parse_number(name, text);
    const bool fits_kind = kind == OptionKind::kReal || number == std::floor(number);
    if (fits_kind && range.contains(number)) return number + 0.0;  // -0 becomes 0
  }
  throw std::invalid_argument(name + " = " + text + " is not allowed: it must be " + rule());
}

}  // namespace nso
