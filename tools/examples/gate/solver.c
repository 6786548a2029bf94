/* Subgradient steps of shrinking length. */

#include <math.h>
#include <nso/plugin.h>
#include <stdlib.h>

static const double kShrink = 0.95;

int nso_plugin_solve(nso_task* task, double* x) {
  double* g = calloc((size_t)task->n, sizeof *g);
  double f = 0;
  double step = 1;
  while (g != NULL && step > 1e-8 && task->evaluate(task->context, x, &f, g, NULL, NULL) == 0) {
    double length = 0;
    for (int64_t i = 0; i < task->n; ++i) length = hypot(length, g[i]);
    for (int64_t i = 0; i < task->n && length > 0; ++i) x[i] -= step * g[i] / length;
    step *= kShrink;
    ++task->iterations;
  }
  free(g);
  return step > 1e-8;
}
