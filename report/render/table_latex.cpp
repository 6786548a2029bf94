// Plain LaTeX with no package, so that it can be pasted into any paper.

#include <fmt/format.h>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "nso/names.h"
#include "render/table_layout.h"

namespace nso {
namespace {

// What \footnotesize fits into the 345 by 550 points of LaTeX's article class.
constexpr std::size_t kCharactersPerLine = 76;
constexpr std::size_t kLinesPerFloat = 42;
constexpr std::size_t kMostNoteLines = 7;

std::size_t lines_in(const std::string& text) {
  return static_cast<std::size_t>(std::count(text.begin(), text.end(), '\n'));
}

std::string rows_of(const std::vector<Lines>& cells) {
  std::string text;
  for (const Lines& line : side_by_side(cells)) text += join(line, " & ") + " \\\\\n";
  return text;
}

Lines cell_lines(const std::string& text, std::size_t width, Mark mark = Mark::kPlain) {
  Lines lines = wrap(text, width);
  for (std::string& line : lines) {
    const bool negative = line.size() > 1 && line[0] == '-' && looks_numeric(line);
    line = negative ? "$-$" + escape_latex(line.substr(1)) : escape_latex(line);
    if (mark != Mark::kPlain)
      line = fmt::format("\\text{}{{{}}}", mark == Mark::kBest ? "bf" : "it", line);
  }
  return lines;
}

std::string head_of(const Table& table, const TableLayout& layout, const ColumnList& panel) {
  std::string text = "\\begin{tabular}{";
  for (const std::size_t column : panel) text += is_numeric(table, column) ? 'r' : 'l';
  text += "}\n\\hline\n";
  const std::vector<ColumnList> groups =
      table.groups.empty() ? std::vector<ColumnList>() : grouped(table, panel);
  std::vector<Lines> cells;
  cells.reserve(panel.size());
  for (const ColumnList& group : groups)
    cells.push_back(cell_lines(table.group(group[0]), layout.width_of(group)));
  for (Lines& line : side_by_side(cells)) {
    for (std::size_t i = 0; i < line.size(); ++i)
      line[i] = fmt::format("\\multicolumn{{{}}}{{c}}{{{}}}", groups[i].size(), line[i]);
    text += join(line, " & ") + " \\\\\n";
  }
  cells.clear();
  for (const std::size_t column : panel)
    cells.push_back(cell_lines(table.header[column], layout.widths[column]));
  return text + rows_of(cells) + "\\hline\n";
}

std::string row_of(const Table& table, const TableLayout& layout, const ColumnList& panel,
                   std::size_t row) {
  std::vector<Lines> cells;
  for (const std::size_t column : panel)
    cells.push_back(
        cell_lines(table.rows[row][column], layout.widths[column], table.mark(row, column)));
  return rows_of(cells);
}

}  // namespace

std::string render_latex(const Table& table) {
  const TableLayout layout(table, kCharactersPerLine, 0);
  std::size_t note_lines = 0;
  for (const std::string& note : table.notes) note_lines += wrap(note, kCharactersPerLine).size();
  std::string text;
  for (const ColumnList& panel : layout.panels) {
    const std::string head = head_of(table, layout, panel);
    std::string body;
    const auto add_float = [&] {
      text += fmt::format(
          "{}\\begin{{table}}[htbp]\n\\centering\\footnotesize\\setlength{{\\tabcolsep}}{{3pt}}\n"
          "{}\\caption{{{}{}}}\n\\smallskip\n{}{}\\hline\n\\end{{tabular}}\n",
          text.empty() ? "" : "\\end{table}\n\\clearpage\n",
          text.empty() ? "" : "\\addtocounter{table}{-1}", escape_latex(table.title),
          text.empty() ? "" : " (continued)", head, std::exchange(body, ""));
    };
    for (std::size_t row = 0; row < table.rows.size(); ++row) {
      const bool is_total = row + table.total_rows >= table.rows.size();
      if (lines_in(head) + lines_in(body) >= kLinesPerFloat && !body.empty() && !is_total)
        add_float();
      if (row + table.total_rows == table.rows.size()) body += "\\hline\n";
      body += row_of(table, layout, panel, row);
    }
    add_float();
  }
  // Long notes would push the float off its page, and so follow it.
  std::string notes;
  for (const std::string& note : table.notes)
    notes += "\\par\\smallskip\\raggedright\n" + escape_latex(note) + "\n";
  if (note_lines <= kMostNoteLines) return text + notes + "\\end{table}\n";
  return text + "\\end{table}\n{\\footnotesize" + notes + "\\par}\n";
}

}  // namespace nso
