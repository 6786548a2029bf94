#include <cstddef>
#include <cstdlib>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "nso/results/baseline.h"

// Any input is either refused or gives a record, or a baseline, that reads back.
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  std::vector<nso::Record> records;
  try {
    const std::string_view text(data, size);
    records = text.find("baseline_format") == std::string_view::npos
                  ? std::vector{nso::parse_record(text)}
                  : nso::parse_baseline(text, "fuzz");
  } catch (const std::invalid_argument&) {
    return 0;
  }
  for (const nso::Record& record : records) {
    if (!nso::differing_fields(record, nso::parse_record(nso::to_json(record))).empty())
      std::abort();
  }
  if (nso::parse_baseline(nso::baseline_text(records), "again").size() != records.size())
    std::abort();
  return 0;
}
