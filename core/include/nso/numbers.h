#pragma once

#include <string>
#include <string_view>
#include <system_error>

namespace nso {

// The shortest text that reads back as the same double.
std::string number_text(double value);

// No error if all of `text` is one number, whatever the locale.
std::errc read_number(std::string_view text, double& value);

// The same for what people type. Throws std::invalid_argument, naming `what`.
double parse_number(std::string_view what, std::string_view text);

}  // namespace nso
