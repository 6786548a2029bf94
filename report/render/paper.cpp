#include "render/paper.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "nso/names.h"
#include "render/table_layout.h"

namespace nso {
namespace {

constexpr double kColumnGap = 18;
constexpr double kWidestColumn = 270;

std::string page_of_width(double text_width) {
  return fmt::format(
      "\\setlength{{\\textwidth}}{{{0:.1f}bp}}\\setlength{{\\columnsep}}{{{1:g}bp}}\n"
      "\\setlength{{\\oddsidemargin}}{{\\dimexpr(\\paperwidth-\\textwidth)/2-1in\\relax}}\n",
      text_width + 1, kColumnGap);
}

// `folder` ends with a slash, or is empty.
std::string figure_float(const Figure& figure, const PrintStyle& print,
                         const std::string& folder = {}) {
  const auto picture = [&](const std::string& name) {
    return fmt::format("\\includegraphics{{{{{}figures/{}}}.pdf}}\n", folder, name);
  };
  const bool lacks_legend =
      print.shared_legend && !figure.curves.empty() && !figure.curves[0].owner.empty();
  return fmt::format("\\begin{{figure}}[tbp]\n\\centering{}\\caption{{{}}}{}\n\\end{{figure}}\n",
                     picture(figure.name) + (lacks_legend ? "\\par" + picture("legend") : ""),
                     escape_latex(figure.caption), latex_label("fig", figure.name, print));
}

bool is_printable(const Figure& figure, const Path& folder) {
  return figure.kind != Figure::Kind::kLegend &&
         std::filesystem::exists(folder / "figures" / (figure.name + ".pdf"));
}

// Nothing, if the whole page is about one noise level.
std::string under_condition(const Page& page, const Scope& scope) {
  const bool has_others = std::ranges::any_of(page.sections, [&](const Section& section) {
    return !section.scope.condition.empty() && section.scope.condition != scope.condition;
  });
  return has_others && !scope.condition.empty() ? " with " + escape_latex(scope.condition) : "";
}

// All its text comes before its floats, since a continued table ends the page.
std::string section_of_paper(const Section& section, const PrintStyle& print, const Path& folder) {
  constexpr std::size_t kMostFigures = 8;  // LaTeX holds only so many floats
  std::string text = "\\section{" + escape_latex(section.heading) + "}\\suppressfloats[t]\n",
              floats;
  for (const std::string& paragraph : section.paragraphs) text += escape_latex(paragraph) + "\n\n";
  std::size_t count = 0;
  for (const Figure& figure : section.figures) {
    if (!is_printable(figure, folder) || ++count > kMostFigures) continue;
    if (count == 1)
      text += fmt::format("The figures begin with Figure~\\ref{{fig:{}{}}}.\n", print.label_prefix,
                          figure.name);
    floats += figure_float(figure, print);
  }
  if (count > kMostFigures)
    text += fmt::format("The first {} of {} are printed here.\n", kMostFigures, count);
  for (const Table& table : section.tables) {
    text += fmt::format("See Table~\\ref{{tab:{}{}}}.\n", print.label_prefix, table.name);
    floats += render(table, TableFormat::kLatex, print);
  }
  return text + floats + (count + section.tables.size() > 1 ? "\\clearpage\n" : "");
}

}  // namespace

double parse_length(const std::string& what, const std::string& text) {
  constexpr std::array<std::pair<const char*, double>, 5> kUnits{
      {{"cm", 72 / 2.54}, {"mm", 72 / 25.4}, {"in", 72}, {"pt", 72 / 72.27}, {"bp", 1}}};
  const std::string given(trim(text));
  for (const auto& [unit, points] : kUnits) {
    if (given.size() <= 2 || !has_name(given.substr(given.size() - 2), {unit})) continue;
    const double length = points * parse_number(what, trim(given.substr(0, given.size() - 2)));
    if (length >= 113 && length <= 1500) return length;
    throw std::invalid_argument(fmt::format("{} {} is not from 4 cm to 50 cm", what, given));
  }
  throw std::invalid_argument(fmt::format("{} '{}' needs a unit: cm, mm, in or pt", what, given));
}

std::string latex_document(const std::vector<std::string>& table_names, const PrintStyle& print) {
  std::string text =
      "\\documentclass{article}\n" + page_of_width(print.table_width) + "\\begin{document}\n";
  for (const std::string& name : table_names) text += "\\input{" + name + ".tex}\\clearpage\n";
  return text + "\\end{document}\n";
}

void extend_bibliography(const Page& page, const Path& file) {
  const std::string before =
      std::filesystem::exists(file) ? read_bytes(file, std::size_t{1} << 30U) : "";
  std::string text = before;
  for (const std::string& entry : split(page.bibliography, '@')) {
    const std::size_t first = entry.find('{');
    if (!entry.empty() &&
        before.find(entry.substr(first, entry.find(',') + 1 - first)) == std::string::npos)
      text += (text.empty() ? "@" : "\n@") + entry + "\n";
  }
  if (text != before) write_file(file, text, Durability::kSynced);
}

std::string latex_section(const Page& page, const Path& folder) {
  const PrintStyle& print = page.print;
  std::string prose = page.setup_latex + "\n\n", floats;
  for (const std::string& paragraph : page.answer) prose += escape_latex(paragraph) + "\n";
  const auto add_table = [&](const Table& table, const std::string& content) {
    prose += fmt::format("Table~\\ref{{tab:{}{}}} {}{}.\n", print.label_prefix, table.name, content,
                         under_condition(page, table.scope));
    floats += render(table, TableFormat::kLatex, print);
  };
  prose += "\n";
  for (const Table& table : page.rankings) add_table(table, "ranks the solvers");
  for (const Section& section : page.sections) {
    const auto versus = std::ranges::find_if(
        section.tables, [](const Table& one) { return one.name.starts_with("versus"); });
    if (versus != section.tables.end())
      add_table(*versus, "compares " + escape_latex(page.own_solver) + " with each of the others");
    const auto lead =
        std::ranges::find_if(section.figures, [](const Figure& one) { return one.scope.leads; });
    if (lead != section.figures.end() && is_printable(*lead, folder)) {
      prose += fmt::format("Figure~\\ref{{fig:{}{}}} shows the performance profile{}.\n",
                           print.label_prefix, lead->name, under_condition(page, lead->scope));
      floats += figure_float(*lead, print, "\\nsofolder/");
    }
    for (const Table& table : section.tables) {
      if (table.name.starts_with("problems")) add_table(table, "has the results by problem");
    }
  }
  return "% For \\input in a paper that loads graphicx, and has references.bib in its "
         "bibliography.\n"
         "\\edef\\nsofolder{\\ifx\\CurrentFilePath\\empty.\\else\\CurrentFilePath\\fi}\n"
         "\\begin{sloppypar}\n" +
         prose + "\\end{sloppypar}\n\n" + floats;
}

std::string latex_paper(const Page& page, const Path& folder) {
  PrintStyle print = page.print;
  print.two_columns = print.width <= kWidestColumn;
  print.table_width =
      std::max(print.table_width, print.two_columns ? 2 * print.width + kColumnGap : print.width);
  std::string text = fmt::format(
      "% Run `pdflatex paper` twice in this "
      "folder.\n\\documentclass{}{{article}}\n\\usepackage{{graphicx}}\n{}"
      "\\addtolength{{\\textheight}}{{130pt}}\\addtolength{{\\topmargin}}{{-70pt}}\n"
      "\\sloppy\\raggedbottom\\renewcommand{{\\dbltopfraction}}{{0.9}}\\renewcommand{{"
      "\\dblfloatpagefraction}}{{0.8}}\n\\begin{{document}}\n\\section*{{{}}}\\suppressfloats[t]\n",
      print.two_columns ? "[twocolumn]" : "", page_of_width(print.table_width),
      escape_latex(page.title));
  if (!page.setup.empty()) text += escape_latex(page.setup) + "\n\n";
  for (const std::string& paragraph : page.answer) text += escape_latex(paragraph) + "\n\n";
  for (const Table& table : page.rankings) text += render(table, TableFormat::kLatex, print);
  for (const Section& section : page.sections) text += section_of_paper(section, print, folder);
  return text + "\\end{document}\n";
}

}  // namespace nso
