#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "nso/report/verdict.h"
#include "nso/results/files.h"

namespace nso {

// Cells hold plain text; each format escapes it.
struct Table {
  std::string name;  // of its files
  std::string title;
  std::vector<std::string> header;
  std::vector<std::vector<std::string>> rows = {};
  std::vector<std::string> notes = {};
  std::vector<RowVerdict> verdicts = {};

  // Adds the verdict and its reason to a row, and keeps the verdict for counting.
  void judge(std::size_t row, const std::string& preset, const Judgement& judgement);
  void judge(const std::string& preset, const Judgement& judgement) {
    judge(rows.size() - 1, preset, judgement);
  }
};

enum class TableFormat : std::uint8_t { kText, kMarkdown, kLatex, kCsv, kHtml };

TableFormat parse_table_format(const std::string& name);
std::string render(const Table& table, TableFormat format);

// As .txt, .md, .tex and .csv.
void write_table(const Table& table, const Path& folder);

// A document that pdflatex compiles, made of the .tex files of these tables.
std::string latex_document(const std::vector<std::string>& table_names);

// Significant digits, and a dash for NaN.
std::string cell(double value, int digits = 3);
std::string percent(double share);

}  // namespace nso
