#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace nso {

// Reads a data file word by word or line by line, and names the file and line in every error.
class Scanner {
 public:
  // `separators` count as white space, as a no-break space always does.
  Scanner(std::string_view text, const std::string& origin, std::string_view separators = "",
          std::size_t line = 1)
      : rest_(text), origin_(origin), separators_(separators), line_(line), last_line_(line) {}

  bool at_end();
  std::size_t bytes_left() const { return rest_.size(); }
  // The next word, or nothing at the end; peek() leaves it to be read.
  std::string_view peek();
  std::string_view word();
  // From the next word to the end of its line.
  std::string_view line();
  // A scanner of that line alone.
  Scanner line_scanner();
  void skip_rest_of_line();

  // `what` names the number in errors.
  double number(std::string_view what) { return number(word(), what); }
  double number(std::string_view text, std::string_view what) const;
  std::size_t whole(std::string_view what, std::size_t low, std::size_t high) {
    return whole(word(), what, low, high);
  }
  std::size_t whole(std::string_view text, std::string_view what, std::size_t low,
                    std::size_t high) const;

  // Throws std::invalid_argument, at the line of what was last read.
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  std::size_t separator_length(std::string_view text) const;

  std::string_view rest_;
  const std::string& origin_;
  std::string_view separators_;
  std::size_t line_, last_line_;
};

// At most 40 bytes of it, in quotes, for a message.
std::string quote_word(std::string_view word);

}  // namespace nso
