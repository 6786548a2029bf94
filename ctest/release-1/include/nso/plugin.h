/* The C interface for problems and solvers in shared libraries.
 *
 * A library exports nso_plugin_problem, nso_plugin_solve or both. The harness owns the structs
 * and fills in `version`; later versions only add members at the end. Every member has a
 * counterpart in Fortran's ISO_C_BINDING. */
#ifndef NSO_PLUGIN_H
#define NSO_PLUGIN_H

/* NOLINTBEGIN(modernize-*,readability-identifier-naming) */
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define NSO_PLUGIN_VERSION 1

/* Writes f and a subgradient g at x; for a constrained problem also the largest constraint c and
 * its subgradient gc. A NaN in f means that f is undefined at x. Returns 0 on success. */
typedef int (*nso_evaluate)(void* context, const double* x, double* f, double* g, double* c,
                            double* gc);

typedef struct nso_problem {
  int64_t version;
  int64_t n;
  const double* x0;
  nso_evaluate evaluate; /* g and gc arrive as zeros */
  /* The rest is optional. */
  void* context;
  const char* name;
  double f_star;       /* arrives as NaN: unknown */
  double lower_bound;  /* on f; arrives as minus infinity */
  const double* lower; /* simple bounds, n each */
  const double* upper;
  int64_t convex;
  int64_t constrained;
} nso_problem;

typedef struct nso_task {
  int64_t version;
  int64_t n;
  int64_t max_evaluations;
  /* A nonzero answer means that the run is over: return at once. g, c and gc may be null. */
  nso_evaluate evaluate;
  void* context;
  int64_t convex;
  int64_t constrained;
  double noise;
  const double* lower; /* null without bounds */
  const double* upper;
  int64_t option_count;
  const char* const* option_names;
  const char* const* option_values;
  int64_t iterations; /* the solver may set this */
} nso_task;

/* Describes the problem; what it points to must stay valid. Returns 0 on success. */
int nso_plugin_problem(nso_problem* problem);

/* x arrives as the start and leaves as the answer. Returns 0 if the solver converged. */
int nso_plugin_solve(nso_task* task, double* x);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*,readability-identifier-naming) */

#endif
