#pragma once

#include "nso/linalg.h"

namespace nso {

// The largest eigenvalue of a symmetric matrix, which is overwritten, and a unit eigenvector.
// Eigen's solver would round differently from one processor to the next.
double top_eigenpair(Columns& matrix, Span vector);

}  // namespace nso
