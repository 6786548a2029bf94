// The format and its distances are those of Reinelt's TSPLIB 95.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "applications/held_karp.h"
#include "applications/scanner.h"
#include "nso/math.h"
#include "nso/names.h"

namespace nso {
namespace {

using City = std::array<double, 3>;

double nearest_whole(double value) {
  return std::floor(value + 0.5);
}

double euclidean(const City& a, const City& b) {
  return distance(a, b);
}

// DDD.MM is degrees and minutes; the format fixes this value of pi.
double radians(double angle) {
  const double degrees = std::trunc(angle);
  return 3.141592 * (degrees + 5 * (angle - degrees) / 3) / 180;
}

double geographical(const City& a, const City& b) {
  const double q1 = math::cos(radians(a[1]) - radians(b[1]));
  const double q2 = math::cos(radians(a[0]) - radians(b[0]));
  const double q3 = math::cos(radians(a[0]) + radians(b[0]));
  return std::floor(
      6378.388 * math::acos(std::clamp(0.5 * ((1 + q1) * q2 - (1 - q1) * q3), -1.0, 1.0)) + 1);
}

double rounded_euclidean(const City& a, const City& b) {
  return nearest_whole(euclidean(a, b));
}

double manhattan(const City& a, const City& b) {
  return nearest_whole(std::abs(a[0] - b[0]) + std::abs(a[1] - b[1]) + std::abs(a[2] - b[2]));
}

double maximum(const City& a, const City& b) {
  return nearest_whole(
      std::max({std::abs(a[0] - b[0]), std::abs(a[1] - b[1]), std::abs(a[2] - b[2])}));
}

double pseudo_euclidean(const City& a, const City& b) {
  return std::ceil(std::sqrt((square(a[0] - b[0]) + square(a[1] - b[1])) / 10));
}

struct DistanceType {
  const char* name;
  std::size_t coordinates;  // 0: the file lists the distances
  double (*between)(const City&, const City&);
};

constexpr std::array<DistanceType, 10> kDistanceTypes{
    {{"EUC_2D", 2, rounded_euclidean},
     {"EUC_3D", 3, rounded_euclidean},
     {"CEIL_2D", 2, [](const City& a, const City& b) { return std::ceil(euclidean(a, b)); }},
     {"MAN_2D", 2, manhattan},
     {"MAN_3D", 3, manhattan},
     {"MAX_2D", 2, maximum},
     {"MAX_3D", 3, maximum},
     {"GEO", 2, geographical},
     {"ATT", 2, pseudo_euclidean},
     {"EXPLICIT", 0, nullptr}}};

// Which entries of each row are listed. One triangle by columns is the other by rows.
struct Layout {
  const char* name;
  bool below, diagonal, above;
};

constexpr std::array<Layout, 9> kLayouts{{{"FULL_MATRIX", true, true, true},
                                          {"UPPER_ROW", false, false, true},
                                          {"LOWER_ROW", true, false, false},
                                          {"UPPER_DIAG_ROW", false, true, true},
                                          {"LOWER_DIAG_ROW", true, true, false},
                                          {"UPPER_COL", true, false, false},
                                          {"LOWER_COL", false, false, true},
                                          {"UPPER_DIAG_COL", true, true, false},
                                          {"LOWER_DIAG_COL", false, true, true}}};

class Reader {
 public:
  Reader(std::string_view text, const std::string& origin) : lines_(text, origin, ":") {}

  Columns read() {
    while (!lines_.at_end()) {
      const std::string_view word = lines_.word();
      const std::string key = fold_name(word);
      if (key == "eof") break;
      if (key == "nodecoordsection" && (type_ == nullptr || type_->coordinates > 0)) {
        read_coordinates();
      } else if (key == "edgeweightsection") {
        read_matrix();
      } else if (key == "displaydatasection" || key == "nodecoordsection" || key == "toursection") {
        while (starts_number(lines_.peek())) lines_.line();
      } else {
        read_setting(word, key);
      }
    }
    if (distances_.length() == 0)
      lines_.fail(
          "the file has no NODE_COORD_SECTION or EDGE_WEIGHT_SECTION that gives its distances");
    return std::move(distances_);
  }

 private:
  static bool starts_number(std::string_view word) {
    return word.find_first_of("0123456789+-.") == 0;
  }

  template <class Table>
  auto choose(const Table& table, std::string_view key, std::string_view value) const {
    std::vector<std::string> names;
    for (const auto& entry : table) {
      if (fold_name(entry.name) == fold_name(value)) return &entry;
      names.emplace_back(entry.name);
    }
    lines_.fail(std::string(key) + " " + quote_word(value) +
                " is not supported; these are: " + join(names, ", "));
  }

  void read_setting(std::string_view word, const std::string& key) {
    if (key == "type") {
      const std::string_view type = lines_.word();
      if (fold_name(type) != "tsp")
        lines_.fail("TYPE is " + quote_word(type) + ", but only the symmetric TSP is supported");
    } else if (key == "dimension" && n_ == 0) {
      n_ = lines_.whole("DIMENSION", 3, kMostCities);
    } else if (key == "edgeweighttype") {
      type_ = choose(kDistanceTypes, word, lines_.word());
    } else if (key == "edgeweightformat") {
      const std::string_view format = lines_.word();
      if (fold_name(format) != "function") layout_ = choose(kLayouts, word, format);
    } else if (key == "fixededgessection") {
      lines_.fail("fixed edges are not supported");
    } else if (starts_number(word)) {
      lines_.fail("there is more data than DIMENSION " + std::to_string(n_) + " asks for, from " +
                  quote_word(word));
    } else if (!has_name(key, {"name", "comment", "node_coord_type", "display_data_type"}) &&
               word[0] != '#') {
      lines_.fail(quote_word(word) + " is no keyword of a TSP file, or is repeated");
    }
    lines_.skip_rest_of_line();
  }

  void begin_section() const {
    if (n_ == 0 || type_ == nullptr)
      lines_.fail("DIMENSION and EDGE_WEIGHT_TYPE must come before the data");
    if (distances_.length() > 0) lines_.fail("the distances are given twice");
  }

  void read_coordinates() {
    begin_section();
    std::vector<City> cities(n_);
    std::vector<bool> seen(n_);
    for (std::size_t count = 0; count < n_; ++count) {
      if (!starts_number(lines_.peek()))
        lines_.fail("only " + std::to_string(count) + " of " + std::to_string(n_) +
                    " cities are listed; the file may be cut short");
      Scanner line = lines_.line_scanner();
      const std::size_t city = line.whole("a city's number", 1, n_) - 1;
      if (seen[city]) line.fail("city " + std::to_string(city + 1) + " is listed twice");
      seen[city] = true;
      for (std::size_t axis = 0; axis < type_->coordinates; ++axis)
        cities[city][axis] = line.number("a coordinate");
      if (!line.at_end())
        line.fail("a city has more than " + std::to_string(type_->coordinates) + " coordinates");
    }
    distances_ = Columns(n_, n_);
    for (std::size_t i = 0; i < n_; ++i) {
      for (std::size_t j = 0; j < i; ++j)
        distances_[i][j] = distances_[j][i] = type_->between(cities[i], cities[j]);
    }
  }

  void read_matrix() {
    begin_section();
    if (type_->coordinates > 0 || layout_ == nullptr)
      lines_.fail("EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE EXPLICIT and an EDGE_WEIGHT_FORMAT");
    if (lines_.bytes_left() < n_ * (n_ - 1) / 2)
      lines_.fail("the file is too short for its DIMENSION; it may be cut short");
    distances_ = Columns(n_, n_);
    for (std::size_t i = 0; i < n_; ++i) {
      for (std::size_t j = 0; j < n_; ++j) {
        if (!(j < i ? layout_->below : j > i ? layout_->above : layout_->diagonal)) continue;
        const double length = lines_.number("a distance");
        if (j < i && layout_->above && length != distances_[i][j])
          lines_.fail("the matrix is not symmetric in row " + std::to_string(i + 1) + ", column " +
                      std::to_string(j + 1));
        distances_[i][j] = distances_[j][i] = length;
      }
    }
  }

  Scanner lines_;
  std::size_t n_ = 0;
  const DistanceType* type_ = nullptr;
  const Layout* layout_ = nullptr;
  Columns distances_;
};

}  // namespace

Columns read_tsplib(std::string_view text, const std::string& origin) {
  return Reader(text, origin).read();
}

}  // namespace nso
