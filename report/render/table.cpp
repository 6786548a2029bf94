#include "nso/report/table.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "nso/names.h"
#include "nso/results/escape.h"

namespace nso {
namespace {

using Row = std::vector<std::string>;

std::size_t width(const std::string& text) {
  return static_cast<std::size_t>(std::count_if(text.begin(), text.end(), [](char c) {
    return (static_cast<unsigned char>(c) & 0xc0U) != 0x80;
  }));
}

bool looks_numeric(const std::string& text) {
  return text.find_first_not_of("0123456789+-.e%/") == std::string::npos;
}

bool is_numeric(const Table& table, std::size_t column) {
  return std::all_of(table.rows.begin(), table.rows.end(),
                     [&](const Row& row) { return looks_numeric(row[column]); });
}

template <class Escape>
std::string joined(const Row& row, std::string_view separator, Escape escape) {
  Row escaped;
  escaped.reserve(row.size());
  for (const std::string& text : row) escaped.push_back(escape(text));
  return join(escaped, separator);
}

std::string wrapped(const std::string& paragraph) {
  constexpr std::size_t kWidth = 100;
  std::string text = printable(paragraph);
  for (std::size_t start = 0; text.size() - start > kWidth;) {
    const std::size_t space = text.rfind(' ', start + kWidth);
    if (space == std::string::npos || space < start) break;
    text[space] = '\n';
    start = space + 1;
  }
  return text + "\n";
}

std::string as_text(const Table& table) {
  std::vector<std::string> lines(table.rows.size() + 2);
  for (std::size_t column = 0; column < table.header.size(); ++column) {
    Row cells{printable(table.header[column]), ""};
    for (const Row& row : table.rows) cells.push_back(printable(row[column]));
    std::size_t widest = 0;
    for (const std::string& text : cells) widest = std::max(widest, width(text));
    cells[1].assign(widest, '-');
    const bool right = is_numeric(table, column);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const std::string padding(widest - width(cells[i]), ' ');
      lines[i] += (right ? padding + cells[i] : cells[i] + padding) + "  ";
    }
  }
  std::string text = printable(table.title) + "\n\n";
  for (const std::string& line : lines)
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  if (!table.notes.empty()) text += "\n";
  for (const std::string& note : table.notes) text += wrapped(note);
  return text;
}

std::string as_markdown(const Table& table) {
  std::string text = "### " + escape_markdown(table.title) + "\n\n| " +
                     joined(table.header, " | ", escape_markdown) + " |\n|";
  for (std::size_t column = 0; column < table.header.size(); ++column)
    text += is_numeric(table, column) ? "--:|" : "---|";
  text += "\n";
  for (const Row& row : table.rows) text += "| " + joined(row, " | ", escape_markdown) + " |\n";
  for (const std::string& note : table.notes) text += "\n" + escape_markdown(note) + "\n";
  return text;
}

// Plain LaTeX with no package, so that it can be pasted into any paper.
std::string as_latex(const Table& table) {
  constexpr std::size_t kRowsPerFloat = 40;
  const auto latex_cell = [](const std::string& text) {
    const bool negative = text.size() > 1 && text[0] == '-' && looks_numeric(text);
    return negative ? "$-$" + escape_latex(text.substr(1)) : escape_latex(text);
  };
  std::string columns;
  for (std::size_t column = 0; column < table.header.size(); ++column)
    columns += is_numeric(table, column) ? 'r' : 'l';
  std::string text;
  for (std::size_t first = 0; first == 0 || first < table.rows.size(); first += kRowsPerFloat) {
    const std::size_t end = std::min(first + kRowsPerFloat, table.rows.size());
    text += fmt::format(
        "\\begin{{table}}[htbp]\n\\centering\\footnotesize\n\\caption{{{}{}}}\n\\smallskip\n"
        "\\begin{{tabular}}{{{}}}\n\\hline\n{} \\\\\n\\hline\n",
        escape_latex(table.title), first > 0 ? " (continued)" : "", columns,
        joined(table.header, " & ", escape_latex));
    for (std::size_t i = first; i < end; ++i)
      text += joined(table.rows[i], " & ", latex_cell) + " \\\\\n";
    text += "\\hline\n\\end{tabular}\n";
    if (end == table.rows.size() && !table.notes.empty()) {
      text +=
          "\\par\\smallskip\\raggedright\n" + joined(table.notes, "\\par\n", escape_latex) + "\n";
    }
    text += "\\end{table}\n";
    if (end < table.rows.size()) text += "\\clearpage\n";
  }
  return text;
}

std::string as_csv(const Table& table) {
  const auto field = [](const std::string& text) {
    return text == "-" ? std::string() : csv_field(text);
  };
  std::string text = joined(table.header, ",", field) + "\n";
  for (const Row& row : table.rows) text += joined(row, ",", field) + "\n";
  return text;
}

std::string as_html(const Table& table) {
  std::vector<const char*> classes;
  std::string html = "<div class=\"wide\"><table class=\"sortable\"><caption>" +
                     escape_xml(table.title) + "</caption><thead><tr>";
  for (std::size_t column = 0; column < table.header.size(); ++column) {
    classes.push_back(is_numeric(table, column) ? " class=\"n\"" : "");
    html += fmt::format("<th{}><button>{}</button></th>", classes.back(),
                        escape_xml(table.header[column]));
  }
  html += "</tr></thead><tbody>\n";
  for (const Row& row : table.rows) {
    html += "<tr>";
    for (std::size_t column = 0; column < row.size(); ++column)
      html += fmt::format("<td{}>{}</td>", classes[column], escape_xml(row[column]));
    html += "</tr>\n";
  }
  html += "</tbody></table></div>\n";
  for (const std::string& note : table.notes)
    html += "<p class=\"note\">" + escape_xml(note) + "</p>\n";
  return html;
}

}  // namespace

void Table::judge(std::size_t row, const std::string& preset, const Judgement& judgement) {
  rows[row].insert(rows[row].end(), {name_of(judgement.verdict), judgement.reason});
  verdicts.push_back({preset, judgement.verdict});
}

TableFormat parse_table_format(const std::string& name) {
  return static_cast<TableFormat>(match_name("format", name, {"text", "markdown", "latex", "csv"}));
}

std::string render(const Table& table, TableFormat format) {
  switch (format) {
    case TableFormat::kText:
      return as_text(table);
    case TableFormat::kMarkdown:
      return as_markdown(table);
    case TableFormat::kLatex:
      return as_latex(table);
    case TableFormat::kCsv:
      return as_csv(table);
    case TableFormat::kHtml:
      break;
  }
  return as_html(table);
}

void write_table(const Table& table, const Path& folder) {
  write_file(folder / (table.name + ".txt"), as_text(table));
  write_file(folder / (table.name + ".md"), as_markdown(table));
  write_file(folder / (table.name + ".tex"), as_latex(table));
  write_file(folder / (table.name + ".csv"), as_csv(table));
}

std::string latex_document(const std::vector<std::string>& table_names) {
  std::string text =
      "\\documentclass{article}\n\\usepackage[paperwidth=42cm,paperheight=24cm,margin=1cm]{"
      "geometry}\n"
      "\\begin{document}\n";
  for (const std::string& name : table_names) text += "\\input{" + name + ".tex}\\clearpage\n";
  return text + "\\end{document}\n";
}

std::string cell(double value, int digits) {
  if (!std::isfinite(value)) return "-";
  if (std::abs(value) >= 100 && std::abs(value) < 1e7 && digits <= 3)
    return fmt::format("{:.0f}", value);
  return fmt::format("{:.{}g}", value, digits);
}

std::string percent(double share) {
  if (!std::isfinite(share)) return "-";
  // 99.9% must not read as all, nor 0.1% as none.
  const bool near_an_end = share != 0 && share != 1 && (std::abs(share) < 0.01 || share > 0.99);
  return fmt::format("{:.{}f}%", 100 * share, near_an_end ? 2 : 0);
}

}  // namespace nso
