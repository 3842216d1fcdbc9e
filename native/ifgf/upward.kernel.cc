// Fits the cones of boxes. The value at a node comes from the box's expansion if it has one, or
// else from the cones of the children that have them and from the sources of the others. Lengths
// are in the box's side, and a node is a direction d with s = 1 / r, so infinity needs no special
// case.
#include "ifgf/expansion.h"
#include "ifgf/interpolator.h"

namespace scatterwave::SW_ISA {
namespace {

// The Green function of a point y, over that of the box's centre: exp(ik(R - r)) r / R.
template <class T>
struct Factored {
  Vec<T> inverseRatio;
  Complex<Vec<T>> green;

  // `excess` is s |y|² - 2 d·y, which is (R² - r²) / r and so gives R - r without cancellation.
  SW_INLINE Factored(const Wave<T>& k, Vec<T> s, Vec<T> excess) {
    const Vec<T> square = 1 + s * excess;
    inverseRatio = inverseSqrt(square);
    green = k.over(excess / (square * inverseRatio + 1), inverseRatio);
  }
};

template <bool Dipoles, int Width, class T>
void sumSources(const SourceBlock<T>& block, const Wave<T> k, const Nodes<T> nodes, int density,
                T* values, int stride) {
  using V = Vec<T>;
  const V x = -2 * nodes.x, y = -2 * nodes.y, z = -2 * nodes.z, s = nodes.s;
  Complex<V> totals[Width] = {};
  for (size_t j = 0, size = block.size; j < size; ++j) {
    const Factored<T> source(k, s,
                             s * block.square[j] + x * block.position[0][j] +
                                 y * block.position[1][j] + z * block.position[2][j]);
    const V cosine = (nodes.x * block.normal[0][j] + nodes.y * block.normal[1][j] +
                      nodes.z * block.normal[2][j] - s * block.height[j]) *
                     source.inverseRatio;
    addSource<Dipoles, Width>(
        totals, block.strengths + density, [j](const T* column) { return column[j]; }, k,
        source.green, cosine, s * source.inverseRatio);
  }
  values += 2 * density * stride;
#pragma GCC unroll 8
  for (int i = 0; i < Width; ++i, values += 2 * stride) {
    store(values, load(values) + totals[i].re);
    store(values + stride, load(values + stride) + totals[i].im);
  }
}

// `Vectors` vectors of coefficients, real and imaginary, from the values at the nodes.
template <int Vectors, class T>
void fitTerms(const T* fit, int terms, int stride, const T* values, T* coefficients) {
  Complex<Vec<T>> totals[Vectors] = {};
  for (int node = 0; node < terms; ++node, fit += stride) {
#pragma GCC unroll 8
    for (int i = 0; i < Vectors; ++i) {
      const Vec<T> weights = load(fit + i * kLanes<T>);
      totals[i].re += weights * values[node];
      totals[i].im += weights * values[stride + node];
    }
  }
#pragma GCC unroll 8
  for (int i = 0; i < Vectors; ++i) {
    store(coefficients + i * kLanes<T>, totals[i].re);
    store(coefficients + stride + i * kLanes<T>, totals[i].im);
  }
}

template <class T>
class UpwardStage : public Stage {
  using V = Vec<T>;

 public:
  explicit UpwardStage(const Scheme& scheme)
      : scheme_(scheme),
        rules_(scheme.levels.size()),
        nodes_(mostVectors(scheme)),
        shifts_(nodes_.size()),
        children_(scheme, int(nodes_.size())),
        waves_(scheme) {}

  void run(int level, const int32_t* numbers) override {
    const auto& task = *reinterpret_cast<const BoxTask*>(numbers);
    enter(level);
    gatherSources(task);
    for (int cone = task.firstCone, count; cone < task.endCone; cone += count) {
      count = std::min(SphericalWaves<T>::kMaxShells, level_->radial - cone % level_->radial);
      buildShells(cone, count);
    }
  }

 private:
  // A box of the task, with its run of `blocks_` and its values at the present cone's nodes.
  struct Parent {
    const Box* box;
    size_t firstBlock, endBlock;
    T* values;
  };

  static int mostVectors(const Scheme& scheme) {
    int stride = 0;
    for (const Level& level : scheme.levels) stride = std::max(stride, level.stride());
    return stride / kLanes<T>;
  }

  // A level's rule is kept as padded rows: the nodes' three coordinates, and then the fit.
  void enter(int number) {
    level_ = &scheme_.levels[number];
    stride_ = level_->stride();
    const int terms = level_->terms;
    vectors_ = (terms + kLanes<T> - 1) / kLanes<T>;
    rule_ = rules_[number].data();
    if (rule_) return;
    rule_ = rules_[number].atLeast((3 + terms) * stride_);
    for (int node = 0; node < terms; ++node) {
      for (int axis = 0; axis < 3; ++axis) {
        rule_[axis * stride_ + node] = T(level_->nodes[3 * node + axis]);
      }
      std::copy_n(level_->fit + node * terms, terms, rule_ + (3 + node) * stride_);
    }
  }

  void gatherSources(const BoxTask& task) {
    const size_t valueCount = scheme_.densities * 2 * stride_;
    T* values = values_.atLeast((task.endBox - task.firstBox) * valueCount);
    parents_.clear();
    size_t used = 0;
    for (int number = task.firstBox; number < task.endBox; ++number, values += valueCount) {
      const Box& box = scheme_.boxes[number];
      const size_t firstBlock = used;
      const auto gather = [&](const Box& from) {
        for (int done = 0; done < from.count;) {
          if (used == firstBlock || blocks_[used - 1]->size == SourceBlock<T>::kCapacity) {
            if (used == blocks_.size()) blocks_.emplace_back(new SourceBlock<T>);
            blocks_[used++]->size = 0;
          }
          done += blocks_[used - 1]->append(scheme_, from.first + done, from.count - done,
                                            scheme_.centres + 3 * size_t(number), level_->side);
        }
      };
      if (box.expansion < 0 && *std::max_element(box.children, box.children + 8) < 0) gather(box);
      for (const int child : box.children) {
        if (child >= 0 && scheme_.boxes[child].cones < 0) gather(scheme_.boxes[child]);
      }
      parents_.push_back({&box, firstBlock, used, values});
    }
  }

  // Builds the relevant ones of `count` cones that follow one another in a column.
  void buildShells(int first, int count) {
    unsigned wanted = 0;
    requests_.clear();
    for (const Parent& parent : parents_) {
      const Box& box = *parent.box;
      const unsigned shells = conesFrom(scheme_, box, first, count);
      wanted |= shells;
      if (!shells || box.expansion < 0) continue;
      // The values wait in the place of the coefficients that will be fitted to them.
      T* values = coefficientsOf<T>(scheme_, *level_, box, first + __builtin_ctz(shells));
      for (int density = 0; density < scheme_.densities; ++density) {
        requests_.push_back(
            {momentsOf<T>(scheme_, *level_, box, density), shells, values + 2 * density * stride_});
      }
    }
    if (!wanted) return;
    placeDirections(first / level_->radial);
    if (!requests_.empty()) evaluateExpansions(first, wanted);
    for (; wanted; wanted &= wanted - 1) buildCone(first + __builtin_ctz(wanted));
  }

  void buildCone(int cone) {
    for (int vector = 0; vector < vectors_; ++vector) nodes_[vector].s = nearness(cone, vector);
    active_.clear();
    const int valueCount = scheme_.densities * 2 * stride_;
    for (const Parent& parent : parents_) {
      if (!hasCone(scheme_, *parent.box, cone)) continue;
      active_.push_back(parent);
      if (parent.box->expansion >= 0) {
        std::copy_n(coefficientsOf<T>(scheme_, *level_, *parent.box, cone), valueCount,
                    parent.values);
      } else {
        std::fill_n(parent.values, valueCount, T(0));
        addSources(parent);
      }
    }
    for (int octant = 0; octant < 8; ++octant) addChildren(octant);
    fit(cone);
  }

  void placeDirections(int column) {
    const int angular = level_->angular, row = column / angular;
    const int face = row / angular, axis = face / 2;
    const auto tangent = [&](const T* local, int cell) {
      const V angle = (load(local) + T(cell + 0.5 - 0.5 * angular)) * T(1.0 / angular);
      return angle * inverseSqrt(T(kWarpScale * kWarpScale) - T(kWarp) * angle * angle);
    };
    for (int vector = 0; vector < vectors_; ++vector) {
      const T* local = rule_ + vector * kLanes<T>;
      const V a = tangent(local + stride_, column % angular);
      const V b = tangent(local + 2 * stride_, row % angular);
      const V depth = inverseSqrt(1 + a * a + b * b);
      V direction[3];
      direction[axis] = face % 2 ? -depth : depth;
      direction[(axis + 1) % 3] = a * depth;
      direction[(axis + 2) % 3] = b * depth;
      nodes_[vector] = {direction[0], direction[1], direction[2], V{}};
    }
  }

  // The s of a vector of a cone's nodes.
  V nearness(int cone, int vector) const {
    const int radial = level_->radial;
    return (load(rule_ + vector * kLanes<T>) + T(cone % radial)) *
           T(1 / (scheme_.innerRadius * radial));
  }

  void evaluateExpansions(int firstCone, unsigned shells) {
    const Wave<T> k(scheme_, level_->side);
    for (int vector = 0; vector < vectors_; ++vector) {
      waves_.setDirections(level_->order, nodes_[vector]);
      for (unsigned rest = shells; rest; rest &= rest - 1) {
        const int shell = __builtin_ctz(rest);
        waves_.setShell(shell, k, nearness(firstCone + shell, vector));
      }
      waves_.evaluate({requests_.data(), requests_.size()}, vector * kLanes<T>, stride_);
    }
  }

  void addSources(const Parent& parent) {
    for (size_t block = parent.firstBlock; block < parent.endBlock; ++block) {
      const Wave<T> k(scheme_, level_->side);
      forDensityGroups(scheme_, [&](auto dipoles, auto width, int density) {
        for (int vector = 0; vector < vectors_; ++vector) {
          sumSources<dipoles, width>(*blocks_[block], k, nodes_[vector], density,
                                     parent.values + vector * kLanes<T>, stride_);
        }
      });
    }
  }

  void addChildren(int octant) {
    bool routed = false;
    for (const Parent& parent : active_) {
      const int child = parent.box->children[octant];
      if (child < 0 || scheme_.boxes[child].cones < 0) continue;
      if (!routed) route(octant);
      routed = true;
      children_.use(level_[1], scheme_.boxes[child]);
      for (int density = 0; density < scheme_.densities; ++density) {
        const Complex<V>* values = children_.evaluate(density, false);
        T* to = parent.values + 2 * density * stride_;
        for (int vector = 0; vector < vectors_; ++vector, to += kLanes<T>) {
          Complex<V> total{load(to), load(to + stride_)};
          addProduct(total, shifts_[vector], values[vector]);
          store(to, total.re);
          store(to + stride_, total.im);
        }
      }
    }
  }

  // Where the nodes lie for a child in this octant, which is the same for every parent.
  void route(int octant) {
    const ConeGrid<T> grid(scheme_, level_[1]);
    const Wave<T> k(scheme_, level_->side);
    const T x = octant & 1 ? 0.25 : -0.25, y = octant & 2 ? 0.25 : -0.25,
            z = octant & 4 ? 0.25 : -0.25;
    for (int vector = 0; vector < vectors_; ++vector) {
      const Nodes<T>& d = nodes_[vector];
      const Factored<T> centre(k, d.s, d.s * T(0.1875) - 2 * (d.x * x + d.y * y + d.z * z));
      shifts_[vector] = centre.green;
      children_.place(vector,
                      grid.locate(d.x - d.s * x, d.y - d.s * y, d.z - d.s * z,
                                  d.s * centre.inverseRatio * T(0.5)),
                      firstLanes<T>(level_->terms - vector * kLanes<T>));
    }
    children_.sort(vectors_);
  }

  // A strip of the matrix serves every parent and density while it is in the cache.
  void fit(int cone) {
    constexpr void (*kFitters[])(const T*, int, int, const T*, T*) = {
        fitTerms<1, T>, fitTerms<2, T>, fitTerms<3, T>, fitTerms<4, T>, fitTerms<5, T>};
    const int widest = std::size(kFitters);
    for (int strips = (vectors_ + widest - 1) / widest, done = 0; strips > 0; --strips) {
      const int width = (vectors_ - done) / strips, first = done * kLanes<T>;
      for (const Parent& parent : active_) {
        T* coefficients = coefficientsOf<T>(scheme_, *level_, *parent.box, cone);
        for (int at = 0; at < scheme_.densities * 2 * stride_; at += 2 * stride_) {
          kFitters[width - 1](rule_ + 3 * stride_ + first, level_->terms, stride_,
                              parent.values + at, coefficients + at + first);
        }
      }
      done += width;
    }
  }

  const Scheme& scheme_;
  std::vector<Scratch<T>> rules_;
  std::vector<Nodes<T>> nodes_;
  // The factored Green function of the child's centre, at each node.
  std::vector<Complex<V>> shifts_;
  Interpolator<T> children_;
  SphericalWaves<T> waves_;
  std::vector<typename SphericalWaves<T>::Request> requests_;
  std::vector<std::unique_ptr<SourceBlock<T>>> blocks_;
  std::vector<Parent> parents_, active_;
  Scratch<T> values_;
  const Level* level_ = nullptr;
  T* rule_ = nullptr;
  int stride_ = 0, vectors_ = 0;
};

}  // namespace

std::unique_ptr<Stage> makeUpwardStage(const Scheme& scheme) {
  return makeInPrecision<UpwardStage>(scheme);
}

}  // namespace scatterwave::SW_ISA
