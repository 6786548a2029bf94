#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "nso/math.h"
#include "nso/names.h"
#include "nso/report/figure.h"
#include "nso/report/table.h"
#include "nso/results/escape.h"

namespace nso {
namespace {

using Kind = Figure::Kind;

// Okabe and Ito's colours without the yellow, then five of Paul Tol's. Dashes and markers tell
// curves apart in grey too.
constexpr std::array<const char*, kStyles> kColours{"#000000", "#D55E00", "#0072B2", "#009E73",
                                                    "#CC79A7", "#E69F00", "#56B4E9", "#882255",
                                                    "#999933", "#332288", "#888888", "#44AA99"};
constexpr std::array<const char*, 4> kDashes{"solid", "(9,4)", "(2,3)", "(9,3,2,3)"};
constexpr std::array<int, kStyles> kMarkers{7, 4, 9, 12, 2, 5, 6, 11, 1, 13, 8, 3};
constexpr std::size_t kLongestLabel = 90;

std::string text(std::string_view label) {
  std::string shown = printable(label, kLongestLabel);
  // gnuplot's SVG driver would pass these through as the start of an entity.
  for (auto at = shown.find("&#"); at != std::string::npos; at = shown.find("&#", at))
    shown.insert(++at, "\u200b");
  return gnuplot_string(shown);
}

std::string number(double value) {
  return std::isfinite(value) ? fmt::format("{:.10g}", value) : "NaN";
}

// A few markers on a staircase, at places that differ from curve to curve.
std::vector<PlotPoint> markers(const Figure& figure, std::size_t index) {
  constexpr int kMarkersPerCurve = 5;
  const std::vector<PlotPoint>& points = figure.curves[index].points;
  const double low = std::isfinite(figure.x.min) ? figure.x.min : points.front().x;
  const double high = std::isfinite(figure.x.max) ? figure.x.max : points.back().x;
  std::vector<PlotPoint> found;
  for (int k = 0; k < kMarkersPerCurve; ++k) {
    const double share =
        (k + (static_cast<double>(index) + 0.5) / static_cast<double>(figure.curves.size())) /
        kMarkersPerCurve;
    const double x =
        figure.x.log_base > 0 ? low * math::pow(high / low, share) : low + share * (high - low);
    const auto after = std::upper_bound(points.begin(), points.end(), x,
                                        [](double at, const PlotPoint& p) { return at < p.x; });
    if (after != points.begin() && after != points.end()) found.push_back({x, (after - 1)->y});
  }
  found.push_back(points.back());
  return found;
}

std::string axis_commands(char name, const PlotAxis& axis) {
  const auto end = [](double value) { return std::isfinite(value) ? number(value) : "*"; };
  std::string script = fmt::format("set {0}label {1}\nset {0}range [{2}:{3}]\n", name,
                                   text(axis.label), end(axis.min), end(axis.max));
  if (axis.log_base > 0)
    script += fmt::format("set logscale {0} {1}\nset format {0} '%g'\n", name, axis.log_base);
  if (axis.ticks.empty()) return script;
  std::vector<std::string> ticks;
  for (const auto& [at, label] : axis.ticks) {
    std::string literal;  // a tick's label is a format string
    for (const char c : printable(label, 24))
      literal += c == '%' ? std::string("\uff05") : std::string(1, c);
    ticks.push_back(fmt::format("{} ({})", text(literal), number(at)));
  }
  return script + fmt::format("set {}tics ({})\n", name, join(ticks, ", "));
}

std::string style(const Curve& curve) {
  return fmt::format("linestyle {}{}", curve.style % kStyles + 1,
                     curve.winner ? " linewidth 3.2" : "");
}

// A grid keeps the value of each cell in `low`.
std::pair<double, double> value_range(const Curve& grid) {
  double low = kInfinity;
  double high = -kInfinity;
  for (const PlotPoint& point : grid.points) {
    low = std::min(low, point.low);
    high = std::max(high, point.low);
  }
  return {low, high};
}

std::vector<std::string> heat_map_layers(const Figure& figure, std::string& script) {
  const auto [low, high] = value_range(figure.curves[0]);
  script += fmt::format(
      "unset grid\nset cblabel {}\nset cbrange [{}:{}]\nset palette defined (0 '#f7fbff', 1 "
      "'#5b9fd0')\n",
      text(figure.curves[0].label), number(low), number(high > low ? high : 1.1 * high + 1e-9));
  return {
      "data using 1:2:(0.5):(0.5):3 with boxxyerror fill solid border linecolor 'white' fillcolor "
      "palette notitle",
      "data using 1:2:(sprintf($3 < 1e6 && $3 >= 100 ? '%.0f' : '%.3g', $3)) with labels font ',9' "
      "notitle"};
}

std::vector<std::string> surface_layers(const Figure& figure, std::string& script) {
  const auto [low, high] = value_range(figure.curves[0]);
  script += fmt::format(
      "floor = {}\nset zrange [floor:*]\nset xyplane 0\nset view 62, 35\nset zlabel {}\nunset "
      "grid\n",
      number(low - 0.6 * (high - low)), text(figure.curves[0].label));
  return {
      "data using 1:2:($4 > 0 ? floor : NaN) with points pointtype 7 pointsize 0.4 linecolor "
      "'#D55E00' title 'feasible set'",
      "data using 1:2:3 every 2:2 with lines linecolor '#0072B2' linewidth 0.7 title 'objective'"};
}

// Adds to the script what the layers need, and returns them.
std::vector<std::string> layers(const Figure& figure, std::string& script) {
  if (figure.kind == Kind::kHeatMap) return heat_map_layers(figure, script);
  if (figure.kind == Kind::kSurface) return surface_layers(figure, script);
  std::vector<std::string> behind;
  std::vector<std::string> front;
  for (std::size_t i = 0; i < figure.curves.size(); ++i) {
    const Curve& curve = figure.curves[i];
    const std::string title = "title " + text(curve.label);
    if (figure.kind == Kind::kSteps) {
      behind.push_back(
          fmt::format("data index {} using 1:2 with steps {} notitle", 2 * i, style(curve)));
      front.push_back(
          fmt::format("data index {} using 1:2 with points {} notitle", 2 * i + 1, style(curve)));
      front.push_back(fmt::format("keyentry with linespoints {} {}", style(curve), title));
    } else if (figure.kind == Kind::kBars) {
      front.push_back(
          fmt::format("data index {} using 1:2:(0.8) with boxes linecolor '{}' fill solid {} {}", i,
                      kColours.at(2 - curve.style % 2), curve.style == 0 ? 0.9 : 0.35, title));
    } else if (figure.kind == Kind::kScatter && i == 0) {
      behind.push_back(
          "data index 0 using 1:2 with points pointtype 6 pointsize 0.6 linecolor '#777777' " +
          title);
    } else {
      if (std::isfinite(curve.points.front().low)) {
        behind.push_back(fmt::format(
            "data index {} using 1:3:4 with filledcurves fillcolor '{}' fill "
            "transparent solid {} noborder notitle",
            i, kColours.at(curve.style % kStyles), figure.curves.size() > 4 ? 0.06 : 0.15));
      }
      front.push_back(
          fmt::format("data index {} using 1:2 with linespoints {} {}", i, style(curve), title));
    }
  }
  behind.insert(behind.end(), front.begin(), front.end());
  return behind;
}

std::string data_block(const std::string& heading, const std::vector<PlotPoint>& points,
                       bool in_rows) {
  std::string block = "# " + printable(heading) + "\n";
  for (std::size_t i = 0; i < points.size(); ++i) {
    const PlotPoint& point = points[i];
    if (in_rows && i > 0 && point.x != points[i - 1].x) block += "\n";
    block += number(point.x) + " " + number(point.y);
    if (!std::isnan(point.low)) block += " " + number(point.low);
    if (!std::isnan(point.high)) block += " " + number(point.high);
    block += "\n";
  }
  return block;
}

}  // namespace

std::string gnuplot_data(const Figure& figure) {
  std::vector<std::string> blocks;
  for (std::size_t i = 0; i < figure.curves.size(); ++i) {
    const Curve& curve = figure.curves[i];
    blocks.push_back(data_block(curve.label, curve.points, figure.kind == Kind::kSurface));
    if (figure.kind == Kind::kSteps)
      blocks.push_back(data_block("markers", markers(figure, i), false));
  }
  return join(blocks, "\n\n");
}

std::string gnuplot_script(const Figure& figure) {
  std::size_t longest = 1;
  for (const Curve& curve : figure.curves)
    longest = std::max(longest, std::min(curve.label.size(), kLongestLabel));
  const std::size_t entries = figure.kind == Kind::kHeatMap ? 0 : figure.curves.size();
  const std::size_t columns = std::clamp<std::size_t>(90 / (longest + 10), 1, 4);
  const std::size_t key_rows =
      figure.kind == Kind::kSurface ? 2 : (entries + columns - 1) / columns;
  const double height = 4 + 0.2 * static_cast<double>(key_rows);

  std::string script = fmt::format(
      "# Run `gnuplot {0}.gp` in this folder to draw the figure again.\nreset\nset encoding utf8\n"
      "name = '{0}'\ndata = name.'.dat'\nset title {1}\nset grid linecolor '#dddddd' dashtype "
      "solid\n"
      "set key below center {2} Left reverse samplen 4 height 1\nset tics nomirror\nset border 3\n",
      figure.name, text(figure.title),
      entries > 4 || columns == 1 || figure.kind == Kind::kSurface
          ? fmt::format("vertical maxrows {}", key_rows)
          : "horizontal");
  script += axis_commands('x', figure.x) + axis_commands('y', figure.y);
  for (std::size_t i = 0; i < kStyles; ++i) {
    script += fmt::format(
        "set style line {} linecolor '{}' dashtype {} pointtype {} pointsize 0.8 linewidth 1.6\n",
        i + 1, kColours.at(i), kDashes.at(i % kDashes.size()), kMarkers.at(i));
  }
  if (figure.kind == Kind::kSurface) script += "set border 31\n";
  const std::string plot = join(layers(figure, script), ", \\\n  ");
  return script + fmt::format(
                      "set terminal svg noenhanced size 640,{:.0f} font 'sans,12' background "
                      "'white'\nset output name.'.svg'\n{} {}\n"
                      "if (strstrt(GPVAL_TERMINALS, 'pdfcairo') > 0) {{\n"
                      "set terminal pdfcairo noenhanced size 6.4in,{:.1f}in font 'sans,11' "
                      "pointscale 0.7\nset output name.'.pdf'\nreplot\n}}\n"
                      "if (strstrt(GPVAL_TERMINALS, 'pngcairo') > 0) {{\n"
                      "set terminal pngcairo noenhanced size 1280,{:.0f} font 'sans,9' fontscale 2 "
                      "linewidth 2 pointscale 2 dashlength 1.8\n"
                      "set output name.'.png'\nreplot\n}}\nunset output\n",
                      100 * height, figure.kind == Kind::kSurface ? "splot" : "plot", plot, height,
                      200 * height);
}

}  // namespace nso
