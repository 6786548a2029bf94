/* A solver for two variables and one linear equality, which it takes from the task and keeps. */

#include <math.h>
#include <nso/plugin.h>
#include <stddef.h>

int nso_plugin_solve(nso_task* task, double* x) {
  if (task->version < 2 || task->n != 2 || task->linear.entries != 2) return 1;
  const double* a = task->linear.values;
  x[0] = (task->linear.lower[0] - a[1] * x[1]) / a[0];
  double step = 1;
  for (int k = 0; k < 400; ++k) {
    double f = 0;
    double g[2];
    if (task->evaluate_parts(task->context, x, &f, g, NULL, NULL, NULL) != 0) return 1;
    step = copysign(0.95 * step, g[0] * a[1] - g[1] * a[0]);
    x[0] -= step * a[1];
    x[1] += step * a[0];
  }
  return 0;
}
