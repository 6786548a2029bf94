#pragma once

#include <cstddef>
#include <memory>

#include "nso/linalg.h"

namespace nso {

// A change of variables d = J z, under which the proximal term is |z|^2.
class Metric {
 public:
  virtual ~Metric() = default;

  virtual void to_model(ConstSpan g, Span out) const = 0;  // J' g
  virtual void to_space(ConstSpan z, Span out) const = 0;  // J z

  // J becomes J (I + z w'), where d = J z. Only while not full().
  virtual void stretch(ConstSpan z, ConstSpan d, ConstSpan w) = 0;
  virtual bool full() const { return false; }
  // Forgets what was learnt.
  virtual void restart() = 0;
};

std::unique_ptr<Metric> dense_metric(std::size_t n);

// A product of up to `factors` rank-one changes, in memory linear in n.
std::unique_ptr<Metric> product_metric(std::size_t n, std::size_t factors);

}  // namespace nso
