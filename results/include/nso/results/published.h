#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace nso {

// The rows of a file of results/published/, by column name. Figures are text, as printed.
using PublishedRow = std::map<std::string, std::string>;
std::vector<PublishedRow> published(std::string_view name);

}  // namespace nso
