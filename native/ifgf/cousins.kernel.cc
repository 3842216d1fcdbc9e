// Adds the field of a box at its cousins: exp(ikr) / r times the polynomial of each target's cone.
#include "ifgf/interpolator.h"
#include "ifgf/sources.h"

namespace scatterwave::SW_ISA {
namespace {

template <class T>
class CousinsStage : public Stage {
  using V = Vec<T>;
  static constexpr int kMaxVectors = kTile * kPacket / kLanes<T>;

 public:
  explicit CousinsStage(const Scheme& scheme)
      : scheme_(scheme),
        cones_(scheme, kMaxVectors),
        totals_(scheme.densities * scheme.components() * kMaxVectors) {}

  void run(int levelNumber, const int32_t* numbers) override {
    const auto& task = *reinterpret_cast<const TileTask*>(numbers);
    const Level& level = scheme_.levels[levelNumber];
    const int rows = scheme_.densities * scheme_.components();
    unsigned packets = 0;
    for (int i = task.firstVisit; i < task.endVisit; ++i) packets |= scheme_.visits[i].packets;
    forEachVector(packets, [&](int packet, int lane, int place) {
      for (int axis = 0; axis < 3; ++axis) {
        std::copy_n(scheme_.packet(task.tile, packet) + axis * kPacket + lane, kLanes<T>,
                    points_[place][axis]);
        if (scheme_.slopes != 1) continue;
        const size_t target = (size_t(task.tile) * kTile + packet) * kPacket + lane;
        normals_[place][axis] = loadRelative<T>(scheme_.targetNormals + packed(target, axis), 0, 1);
      }
      for (int row = 0; row < rows; ++row) totals_[row * kMaxVectors + place] = Complex<V>{};
    });
    for (int i = task.firstVisit; i < task.endVisit; ++i)
      addBox(level, task.tile, scheme_.visits[i]);
    const double scale = scheme_.farField ? 1 : 1 / level.side;
    forEachVector(packets, [&](int packet, int lane, int place) {
      double* sums = scheme_.sumsOf((size_t(task.tile) * kTile + packet) * kPacket + lane);
      for (int row = 0; row < rows; ++row, sums += 2 * kPacket) {
        const double factor = row % scheme_.components() == 0 ? scale : scale * scale;
        addWide(sums, totals_[row * kMaxVectors + place].re, factor);
        addWide(sums + kPacket, totals_[row * kMaxVectors + place].im, factor);
      }
    });
  }

 private:
  // A vector of targets, from the box's centre and in its side, and its place in the tile.
  struct Target {
    V x, y, z, inverse, distance;
    Complex<V> green;
    int place;
  };

  template <class Body>
  static SW_INLINE void forEachVector(unsigned packets, const Body& body) {
    for (; packets; packets &= packets - 1) {
      const int packet = __builtin_ctz(packets);
      for (int lane = 0; lane < kPacket; lane += kLanes<T>) {
        body(packet, lane, (packet * kPacket + lane) / kLanes<T>);
      }
    }
  }

  // Each step has its own short loop, whose rounds the processor can overlap.
  void addBox(const Level& level, int tile, Visit visit) {
    const double* centre = scheme_.centres + 3 * size_t(visit.box);
    const int vectors = measure(level, visit.packets, centre);
    const ConeGrid<T> grid(scheme_, level);
    const T nearness = scheme_.farField ? 0 : 1;
    for (int vector = 0; vector < vectors; ++vector) {
      const Target& to = targets_[vector];
      cones_.place(vector, grid.locate(to.x, to.y, to.z, to.inverse * nearness),
                   firstLanes<T>(kPacket));
    }
    cones_.sort(vectors);
    cones_.use(level, scheme_.boxes[visit.box]);
    const Wave<T> k(scheme_, level.side);
    const bool exactPhase = scheme_.farField || (sizeof(T) == 4 && isPhaseLong(tile, centre));
    for (Target& to : Span<Target>{targets_, size_t(vectors)}) {
      const V halfTurns = exactPhase ? reducedPhase(to.place, centre) : to.distance * k.halfTurns;
      to.green = polar(k.damp(to.inverse, to.distance), halfTurns);
    }
    for (int density = 0; density < scheme_.densities; ++density) {
      const Complex<V>* values = cones_.evaluate(density, scheme_.slopes > 0);
      Complex<V>* totals = totals_.data() + density * scheme_.components() * kMaxVectors;
      for (int vector = 0; vector < vectors; ++vector) {
        addProduct(totals[targets_[vector].place], targets_[vector].green, values[vector]);
      }
      for (int vector = 0; scheme_.slopes > 0 && vector < vectors; ++vector) {
        addGradient(level, targets_[vector], values + vector, vectors, totals + kMaxVectors);
      }
    }
  }

  int measure(const Level& level, unsigned packets, const double* centre) {
    // Directions look the same from every box.
    const bool farField = scheme_.farField;
    const double origin[3] = {farField ? 0 : centre[0], farField ? 0 : centre[1],
                              farField ? 0 : centre[2]};
    const double scale = farField ? 1 : 1 / level.side;
    Target* to = targets_;
    forEachVector(packets, [&](int, int, int place) {
      const V x = loadRelative<T>(points_[place][0], origin[0], scale);
      const V y = loadRelative<T>(points_[place][1], origin[1], scale);
      const V z = loadRelative<T>(points_[place][2], origin[2], scale);
      const V square = x * x + y * y + z * z, inverse = inverseSqrt(square);
      to->x = x;
      to->y = y;
      to->z = z;
      to->inverse = inverse;
      to->distance = square * inverse;
      (to++)->place = place;
    });
    return int(to - targets_);
  }

  // Single precision gets a phase wrong by about 4e-8 of itself.
  bool isPhaseLong(int tile, const double* centre) const {
    const double* bounds = scheme_.tileBounds + 6 * size_t(tile);
    double square = 0;
    for (int axis = 0; axis < 3; ++axis) {
      const double far = std::max(centre[axis] - bounds[axis], bounds[3 + axis] - centre[axis]);
      square += far * far;
    }
    const double error = 4e-8 * scheme_.wavenumberRe;
    return error * error * square > scheme_.rounding * scheme_.rounding;
  }

  // The phase at a vector of targets in half turns, found in double and brought within ±1.
  V reducedPhase(int place, const double* centre) const {
    double halfTurns[kLanes<T>];
    for (int lane = 0; lane < kLanes<T>; lane += kLanes<double>) {
      Vec<double> square{}, along{};
      for (int axis = 0; axis < 3; ++axis) {
        const Vec<double> point = load(points_[place][axis] + lane);
        square += (point - centre[axis]) * (point - centre[axis]);
        along -= point * centre[axis];
      }
      const Vec<double> path = scheme_.farField ? along : square * inverseSqrt(square);
      const Vec<double> turns = path * (scheme_.wavenumberRe / (2 * kPi));
      store(halfTurns + lane, turns - ((turns + kRounder<double>)-kRounder<double>));
    }
    return loadRelative<T>(halfTurns, 0, 2);
  }

  // By the chain rule, from the polynomial's value and its slopes, which lie `stride` apart.
  void addGradient(const Level& level, const Target& target, const Complex<V>* values, int stride,
                   Complex<V>* totals) const {
    const ConeGrid<T> grid(scheme_, level);
    const Wave<T> k(scheme_, level.side);
    const V inverse = target.inverse;
    const FaceFrame<T> frame(target.x, target.y, target.z);
    Complex<V> outward = values[0] * Complex<V>{-k.im - inverse, broadcast(k.re)};
    outward.re -= values[stride].re * (grid.shellsPerS * inverse * inverse);
    outward.im -= values[stride].im * (grid.shellsPerS * inverse * inverse);
    const auto turn = [&](V across) {
      const V warp = frame.warp(across);
      return T(kWarpScale) * grid.angular * (frame.depth * warp) * warp * warp;
    };
    const V turnA = turn(frame.a), turnB = turn(frame.b);
    const V offsets[3] = {target.x, target.y, target.z};
    for (int axis = 0; axis < 3; ++axis) {
      const auto part = [&](V radial, V byA, V byB) {
        const V a = byA * turnA, b = byB * turnB;
        return radial * (offsets[axis] * inverse) +
               frame.component(axis, -a * frame.a - b * frame.b, a * frame.depth, b * frame.depth);
      };
      const Complex<V> slope{part(outward.re, values[2 * stride].re, values[3 * stride].re),
                             part(outward.im, values[2 * stride].im, values[3 * stride].im)};
      if (scheme_.slopes == 1) {
        const V share = normals_[target.place][axis];
        addProduct(totals[target.place], target.green,
                   Complex<V>{slope.re * share, slope.im * share});
      } else {
        addProduct(totals[axis * kMaxVectors + target.place], target.green, slope);
      }
    }
  }

  const Scheme& scheme_;
  Interpolator<T> cones_;
  // The tile's coordinates, and its sums by density and component, in whole cache lines.
  alignas(kVectorBytes) double points_[kMaxVectors][3][kLanes<T>];
  std::vector<Complex<V>> totals_;
  V normals_[kMaxVectors][3];
  Target targets_[kMaxVectors];
};

}  // namespace

std::unique_ptr<Stage> makeCousinsStage(const Scheme& scheme) {
  return makeInPrecision<CousinsStage>(scheme);
}

}  // namespace scatterwave::SW_ISA
