#include "methods/vmb/metric.h"

#include <cstddef>
#include <memory>

namespace nso {
namespace {

class DenseMetric : public Metric {
 public:
  explicit DenseMetric(std::size_t n) : matrix_(n, n) { matrix_.set_diagonal(1); }

  void to_model(ConstSpan g, Span out) const override { matrix_.dots(g, out); }

  void to_space(ConstSpan z, Span out) const override {
    fill(out, 0);
    matrix_.combine(z, 1, out);
  }

  void stretch(ConstSpan /*z*/, ConstSpan d, ConstSpan w) override {
    for (std::size_t j = 0; j < w.size(); ++j) axpy(w[j], d, matrix_[j]);
  }

  void restart() override { matrix_.set_diagonal(1); }

 private:
  Columns matrix_;
};

// J = I + the sum of d_k w_k', since J (I + z w') = J + d w'.
class ProductMetric : public Metric {
 public:
  ProductMetric(std::size_t n, std::size_t factors)
      : d_(n, factors), w_(n, factors), shares_(factors) {}

  void to_model(ConstSpan g, Span out) const override { apply(d_, w_, g, out); }
  void to_space(ConstSpan z, Span out) const override { apply(w_, d_, z, out); }

  void stretch(ConstSpan /*z*/, ConstSpan d, ConstSpan w) override {
    copy(d, d_[count_]);
    copy(w, w_[count_++]);
  }

  bool full() const override { return count_ == shares_.size(); }
  void restart() override { count_ = 0; }

 private:
  void apply(const Columns& inner, const Columns& outer, ConstSpan x, Span out) const {
    const Span shares(shares_.data(), count_);
    inner.dots(x, shares);
    outer.combine(shares, 1, x, out);
  }

  Columns d_, w_;
  mutable Values shares_;
  std::size_t count_ = 0;
};

}  // namespace

std::unique_ptr<Metric> dense_metric(std::size_t n) {
  return std::make_unique<DenseMetric>(n);
}

std::unique_ptr<Metric> product_metric(std::size_t n, std::size_t factors) {
  return std::make_unique<ProductMetric>(n, factors);
}

}  // namespace nso
