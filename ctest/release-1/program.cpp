// A program written against release 1: it includes every public header, and calls each library.

#include <nso/aqnb.h>
#include <nso/bench/check_oracle.h>
#include <nso/bench/execute.h>
#include <nso/bench/external.h>
#include <nso/bench/gate.h>
#include <nso/bench/plan.h>
#include <nso/bench/pool.h>
#include <nso/bench/protocol.h>
#include <nso/bench/replay.h>
#include <nso/bench/slurm.h>
#include <nso/bench/spec.h>
#include <nso/bench/sweep.h>
#include <nso/bfgs.h>
#include <nso/bundle_qp.h>
#include <nso/kernels.h>
#include <nso/level.h>
#include <nso/linalg.h>
#include <nso/math.h>
#include <nso/method.h>
#include <nso/minimize.h>
#include <nso/names.h>
#include <nso/ncvx.h>
#include <nso/nso.h>
#include <nso/option_table.h>
#include <nso/options.h>
#include <nso/penalty.h>
#include <nso/plugin.h>
#include <nso/problems/problem.h>
#include <nso/problems/random.h>
#include <nso/problems/variation.h>
#include <nso/ralg.h>
#include <nso/report/cost_csv.h>
#include <nso/report/dataset.h>
#include <nso/report/exports.h>
#include <nso/report/figure.h>
#include <nso/report/page.h>
#include <nso/report/papers.h>
#include <nso/report/profiles.h>
#include <nso/report/report.h>
#include <nso/report/statistics.h>
#include <nso/report/table.h>
#include <nso/results/baseline.h>
#include <nso/results/csv.h>
#include <nso/results/escape.h>
#include <nso/results/files.h>
#include <nso/results/json_writer.h>
#include <nso/results/manifest.h>
#include <nso/results/record.h>
#include <nso/results/store.h>
#include <nso/span.h>
#include <nso/subgradient.h>
#include <nso/summary.h>
#include <nso/task.h>
#include <nso/updated_qr.h>
#include <nso/vmb.h>

#include <iostream>

namespace {

// An oracle of its own, which knows one folded constraint.
struct Disc : nso::Oracle {
  nso::OracleValue evaluate(nso::ConstSpan x, double /*accuracy*/, nso::Span g,
                            nso::Span gc) override {
    g[0] = g[1] = -1;
    nso::blend(2, x, 0, x, gc);
    return {-x[0] - x[1], nso::dot(x, x) - 2};
  }
};

bool expect(bool holds, const char* what) {
  if (!holds) std::cerr << "broken: " << what << "\n";
  return holds;
}

bool library_works() {
  const auto l1 = [](const nso::ConstVectorRef& x, nso::VectorRef g) {
    g = x.cwiseSign();
    return x.lpNorm<1>();
  };
  const auto above_one = [](const nso::ConstVectorRef& x, nso::VectorRef g) {
    g[0] = -1;
    return 1 - x[0];
  };
  nso::VmbOptions options;
  options.dense_limit = 1;
  options.bundle_size = 6;
  const nso::Vector x0 = nso::Vector::Constant(2, 3);
  const nso::Summary boxed = nso::minimize(l1, x0, options, {.convex = true, .lower = {1, 1}});
  const nso::Summary held = nso::minimize(l1, nso::Constraints{above_one}, x0);
  const nso::Summary paper = nso::minimize(l1, x0, nso::NcvxOptions::paper());
  Disc disc;
  const nso::Values start{0, 0};
  const nso::Result own = nso::find_method("vmb").configure({}).solve({disc, start, true});
  nso::BundleQp qp(1, 2);
  qp.add(nso::Values{2}, 0);
  return expect(std::abs(boxed.f - 2) < 1e-5, "bounds") &&
         expect(std::abs(held.f - 1) < 1e-5, "constraints") && expect(paper.f < 1e-3, "presets") &&
         expect(std::abs(own.f + 2) < 1e-5, "an oracle") &&
         expect(qp.solve(1) == nso::QpStatus::kSolved && qp.step()[0] == -2, "the QP");
}

bool harness_works() {
  const nso::Plan plan(nso::parse_spec(R"({"problems": "cb2", "solvers": "vmb"})", "spec"));
  const nso::Record record = nso::parse_record(nso::to_json(nso::execute(plan[0])));
  const nso::Table table{"name", "title", {"f"}, {{nso::cell(record.f)}}};
  return expect(nso::solved(record, 1e-6), "a run") &&
         expect(nso::render(table, nso::TableFormat::kCsv) == "f\n1.95\n", "a table") &&
         expect(nso::shell_word(nso::trim(" a b ")) == "'a b'" && nso::parse_number("x", "2") == 2,
                "text") &&
         expect(nso::published("ncvx-table-5.1").size() == 25, "published figures") &&
         expect(nso::Hash().hex() == "6e736f62656e6368" && nso::find_solver("VMB").name == "vmb",
                "names");
}

}  // namespace

int main() {
  return library_works() && harness_works() ? 0 : 1;
}
