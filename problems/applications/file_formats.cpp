#include "nso/problems/file_formats.h"

#include <string>
#include <string_view>
#include <vector>

#include "applications/eigenvalue.h"
#include "applications/fits.h"
#include "applications/held_karp.h"
#include "applications/set_covering.h"
#include "nso/names.h"

namespace nso {

const std::vector<FileFormat>& file_formats() {
  using Text = std::string_view;
  using Origin = const std::string&;
  static const std::vector<FileFormat> kFormats{
      {"tsplib", "The Held-Karp bound of a symmetric TSPLIB instance.",
       [](Text text, Origin origin) { return held_karp(read_tsplib(text, origin)); }},
      {"orlib", "The Lagrangian dual of an OR-Library set-covering instance.",
       [](Text text, Origin origin) { return set_covering(read_orlib(text, origin)); }},
      {"sdpa", "The eigenvalue bound of a sparse SDPA file with constant trace.",
       [](Text text, Origin origin) { return eigenvalue_bound(read_sdpa(text, origin)); }},
      {"libsvm-hinge", "A linear support vector machine on LIBSVM data.",
       [](Text text, Origin origin) {
         return hinge_fit(read_libsvm(text, origin, Labels::kTwoClasses));
       }},
      {"libsvm-lad", "A least absolute deviations fit to LIBSVM data.",
       [](Text text, Origin origin) {
         return deviations_fit(read_libsvm(text, origin, Labels::kAny));
       }},
  };
  return kFormats;
}

const FileFormat* find_file_format(std::string_view name) {
  for (const FileFormat& format : file_formats()) {
    if (fold_name(format.name) == fold_name(name)) return &format;
  }
  return nullptr;
}

}  // namespace nso
