#include "simulator/printed_numbers.h"

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "nso/support/unicode.h"
#include "nso/text.h"
#include "simulator/printed_field.h"

namespace nso {
namespace {

constexpr std::string_view kDigits = "0123456789";

bool consists_of(std::string_view text, std::string_view letters) {
  return !text.empty() && text.find_first_not_of(letters) == text.npos;
}

bool has_digit(std::string_view text) {
  return text.find_first_of(kDigits) != text.npos;
}

bool is_name(std::string_view word) {
  return !word.empty() && ((word[0] | 0x20) >= 'a' && (word[0] | 0x20) <= 'z');
}

[[noreturn]] void refuse(std::string_view line, const std::string& cause) {
  throw std::invalid_argument("the line `" + printable(trim(line), 100) + "` " + cause);
}

std::vector<std::string> words_of(std::string_view text, std::string_view separators) {
  std::vector<std::string> words;
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.find_first_of(separators, start), text.size());
    if (end > start) words.emplace_back(text.substr(start, end - start));
  }
  return words;
}

// What stands above the numbers of an array, in Octave, Julia and R.
bool is_heading(std::string_view line) {
  const std::vector<std::string> words = words_of(line, " \t");
  if (line.ends_with(':') && words.size() > 1 && has_digit(words[0] + words[1])) {
    if (words[0].starts_with("Column") || words[0].ends_with("-element")) return true;
    if (words[0].find("×") != std::string::npos) return true;
  }
  const auto is_label = [](std::string_view word) {
    return word.starts_with("[,") && word.ends_with(']') &&
           consists_of(word.substr(2, word.size() - 3), kDigits);
  };
  return std::ranges::all_of(words, is_label);
}

// R begins a line with [1] or [1,], where a list of one number would have nothing after it.
std::string_view without_label(std::string_view line) {
  const std::size_t end = line.find("] ");
  if (!line.starts_with('[') || end == line.npos) return line;
  const std::string_view index = line.substr(1, end - 1), rest = trim(line.substr(end + 1));
  const bool is_label =
      consists_of(index.substr(0, index.size() - (index.ends_with(',') ? 1 : 0)), kDigits);
  return is_label && !rest.starts_with('[') ? rest : line;
}

// As in array([1., 2.], dtype=float32), np.float64(1.0), Float32[1.0] and nan(ind).
std::string without_types(std::string_view line) {
  std::string kept;
  for (std::size_t start = 0, end = 0; start < line.size(); start = end + 1) {
    end = std::min(line.find_first_of(" \t,;[]()", start), line.size());
    const std::string_view word = line.substr(start, end - start), after = line.substr(end, 1);
    const bool names_type =
        (after == "(" && (word == "array" || word == "tensor" || word == "matrix" ||
                          word == "Array" || word.starts_with("np."))) ||
        (after == "[" && (word == "Any" || word == "Real" || word.starts_with("Float")));
    if (word.starts_with("dtype=")) {
      kept.erase(kept.find_last_not_of(", ") + 1);
    } else if (!names_type) {
      kept += word;
    }
    if (after == "(" && word.ends_with("nan")) end = std::min(line.find(')', end), line.size());
    kept += line.substr(end, 1);
  }
  for (std::size_t at = 0; (at = kept.find("−", at)) != kept.npos;) kept.replace(at, 3, "-");
  return kept;
}

// 1,5 and 1,234.5 may each be one number or two. A list of three or in brackets has no such doubt.
bool has_doubtful_comma(std::string_view word) {
  const std::vector<std::string> parts = split(word.substr(word.starts_with('-') ? 1 : 0), ',');
  if (parts.size() < 2 || !consists_of(parts[0], kDigits)) return false;
  if (parts.size() == 2 && has_digit(parts[1].substr(0, 1)) && word.find('.') == word.npos)
    return true;
  for (std::size_t k = 1; k < parts.size(); ++k) {
    const std::string group =
        k + 1 < parts.size() ? parts[k] : parts[k].substr(0, parts[k].find('.'));
    if (group.size() != 3 || !consists_of(group, kDigits)) return false;
  }
  return parts[0].size() <= 3 && parts[0][0] != '0';
}

bool is_elision(std::string_view word) {
  return word == "..." || word == "…" || word == "⋮" || word == "⋱";
}

// False for a line of text.
bool read_line(std::string_view line, Values& numbers) {
  const std::string bare = without_types(without_label(line));
  Values found;
  std::size_t read = 0, names = 0;
  bool begins_with_name = false, is_doubtful = false;
  std::vector<std::string> others;
  for (const std::string& listed : words_of(bare, " \t;[]()")) {
    is_doubtful = is_doubtful || has_doubtful_comma(listed);
    for (const std::string& word : words_of(listed, ",")) {
      if (word != "*" && read_word(word, found)) {
        ++read;
        continue;
      }
      begins_with_name = begins_with_name || (read == 0 && others.empty() && !has_digit(word));
      names += is_name(word) ? 1 : 0;
      others.push_back(word);
    }
  }
  if (names == 0 && std::ranges::any_of(others, is_elision))
    refuse(line, "leaves numbers out; print them all");
  if (!others.empty()) {
    const bool runs_together = std::ranges::any_of(others, [](const std::string& word) {
      return consists_of(word, "0123456789.eEdD+-*ijm") && has_digit(word) &&
             word.find_first_of(".*") != word.npos;
    });
    const bool is_mostly_numbers =
        !begins_with_name && read > 0 && (names == 0 || read > others.size());
    if ((names == 0 && runs_together) || is_mostly_numbers)
      refuse(line, "has `" + printable(others[0], 40) + "`, which is not a number");
    return false;
  }
  if (is_doubtful && line.find('[') == line.npos)
    refuse(line,
           "may have a decimal comma, or one between thousands; print a point, and a space "
           "between numbers");
  std::string tight = bare;
  std::erase_if(tight, [](char c) { return c == ' ' || c == '\t'; });
  if (!found.empty() && tight.find(",,") != tight.npos) refuse(line, "has an empty field");
  numbers.insert(numbers.end(), found.begin(), found.end());
  return true;
}

// As Octave shows a variable.
bool read_assignment(std::string_view line, Values& numbers) {
  const std::size_t equals = line.find('=');
  const std::string_view name = trim(line.substr(0, equals));
  Values found;
  if (equals == line.npos || !is_name(name) || name.find(' ') != name.npos ||
      !read_word(trim(line.substr(equals + 1)), found))
    return false;
  numbers.insert(numbers.end(), found.begin(), found.end());
  return true;
}

}  // namespace

PrintedNumbers read_printed(std::string_view output) {
  constexpr std::size_t kWidestField = 40, kMostNumbers = 20000000;
  if (output.starts_with("\xEF\xBB\xBF")) output.remove_prefix(3);
  PrintedNumbers printed, assigned;
  enum class Kind : unsigned char { kText, kNumbers, kStars } last = Kind::kText;
  for (const std::string& whole : words_of(output, "\r\n")) {
    const std::string_view line = trim(whole);
    if (line.empty() || is_heading(line)) continue;
    Kind kind = Kind::kText;
    if (consists_of(line, "* \t")) {
      if (line.size() <= kWidestField || line.find("* *") != line.npos) kind = Kind::kStars;
    } else if (const std::size_t before = printed.numbers.size();
               read_line(line, printed.numbers)) {
      if (printed.numbers.size() > before) kind = Kind::kNumbers;
    } else if (const bool is_assigned = read_assignment(line, assigned.numbers);
               is_assigned || has_digit(line)) {
      printed.passed_over.emplace_back(line);
      if (!is_assigned) assigned.passed_over.emplace_back(line);
    }
    if (std::max(printed.numbers.size(), assigned.numbers.size()) > kMostNumbers)
      refuse(line, "makes too many numbers");
    printed.has_doubtful_stars |= kind != last && kind != Kind::kText && last != Kind::kText;
    last = kind;
  }
  return printed.numbers.empty() && !assigned.numbers.empty() ? std::move(assigned)
                                                              : std::move(printed);
}

}  // namespace nso
