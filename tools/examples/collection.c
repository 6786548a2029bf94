/* Several problems in one plug-in, stated with rows and separate constraints:
 *   cc -O2 -shared -fPIC collection.c -o collection.so -lm */
#include <math.h>
#include <nso/plugin.h>

/* Maximise x1 + 2 x2 on the unit circle. */
static int circle(void* context, const double* x, double* f, double* g, double* c, double* jacobian,
                  double* primal) {
  (void)context, (void)primal;
  *f = x[0] + 2 * x[1];
  g[0] = 1;
  g[1] = 2;
  c[0] = x[0] * x[0] + x[1] * x[1] - 1;
  jacobian[0] = 2 * x[0];
  jacobian[1] = 2 * x[1];
  return 0;
}

/* Minimise |x1| + |x2| subject to x1 + 2 x2 >= 2. */
static int taxicab(void* context, const double* x, double* f, double* g, double* c, double* gc) {
  (void)context, (void)c, (void)gc;
  *f = fabs(x[0]) + fabs(x[1]);
  g[0] = copysign(1, x[0]);
  g[1] = copysign(1, x[1]);
  return 0;
}

int nso_plugin_collection(int64_t index, nso_problem* problem) {
  static const double kStart[] = {3, 1};
  static const int64_t kRows[] = {0, 0};
  static const int64_t kColumns[] = {0, 1};
  static const double kValues[] = {1, 2};
  static const double kLower[] = {2};
  problem->n = 2;
  problem->x0 = kStart;
  problem->convex = 1;
  if (index == 0) {
    problem->name = "circle";
    problem->evaluate_parts = circle;
    problem->equalities = 1;
    problem->maximize = 1;
    problem->f_star = sqrt(5);
  } else {
    problem->name = "taxicab";
    problem->evaluate = taxicab;
    problem->linear = (nso_linear){1, 2, kRows, kColumns, kValues, kLower, 0};
    problem->f_star = 1;
  }
  return index > 1;
}
