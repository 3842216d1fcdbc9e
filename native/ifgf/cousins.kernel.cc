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
  explicit CousinsStage(const Scheme& scheme) : scheme_(scheme), cones_(scheme, kMaxVectors) {}

  void run(int levelNumber, const int32_t* numbers) override {
    const auto& task = *reinterpret_cast<const TileTask*>(numbers);
    const Level& level = scheme_.levels[levelNumber];
    for (int i = task.firstVisit; i < task.endVisit; ++i) {
      const Visit visit = scheme_.visits[i];
      const int vectors = place(level, task.tile, visit);
      cones_.sort(vectors);
      cones_.use(level, scheme_.boxes[visit.box]);
      for (int density = 0; density < scheme_.densities; ++density) {
        const Complex<V>* values = cones_.evaluate(density, scheme_.gradient);
        const size_t offset = density * scheme_.components() * 2 * kPacket;
        const double scale = scheme_.farField ? 1 : 1 / level.side;
        for (int vector = 0; vector < vectors; ++vector) {
          const Target& target = targets_[vector];
          add(target.sums + offset, target.green * values[vector], scale);
          if (scheme_.gradient) addGradient(level, target, values + vector, vectors, offset);
        }
      }
    }
  }

 private:
  // A vector of targets, from the box's centre and in its side.
  struct Target {
    V x, y, z, inverse;
    Complex<V> green;
    double* sums;
  };

  static SW_INLINE void add(double* sums, Complex<V> value, double scale) {
    addWide(sums, value.re, scale);
    addWide(sums + kPacket, value.im, scale);
  }

  int place(const Level& level, int tile, Visit visit) {
    const double* centre = scheme_.centres + 3 * size_t(visit.box);
    const ConeGrid<T> grid(scheme_, level);
    const Wave<T> k(scheme_, level.side);
    const bool farField = scheme_.farField;
    const bool exactPhase = farField || (sizeof(T) == 4 && isPhaseLong(tile, centre));
    const double origin[3] = {farField ? 0 : centre[0], farField ? 0 : centre[1],
                              farField ? 0 : centre[2]};
    const double scale = farField ? 1 : 1 / level.side;
    int vectors = 0;
    for (unsigned packets = visit.packets; packets; packets &= packets - 1) {
      const int packet = __builtin_ctz(packets);
      for (int lane = 0; lane < kPacket; lane += kLanes<T>, ++vectors) {
        const double* points = scheme_.packet(tile, packet) + lane;
        const V x = loadRelative<T>(points, origin[0], scale);
        const V y = loadRelative<T>(points + kPacket, origin[1], scale);
        const V z = loadRelative<T>(points + 2 * kPacket, origin[2], scale);
        const V square = x * x + y * y + z * z;
        const V inverse = inverseSqrt(square), distance = square * inverse;
        const V halfTurns = exactPhase ? reducedPhase(points, centre) : distance * k.halfTurns;
        targets_[vectors] = {x,
                             y,
                             z,
                             inverse,
                             polar(k.damp(inverse, distance), halfTurns),
                             scheme_.sumsOf(tile, packet, 0) + lane};
        cones_.place(vectors, grid.locate(x, y, z, farField ? V{} : inverse),
                     firstLanes<T>(kPacket));
      }
    }
    return vectors;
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
  V reducedPhase(const double* points, const double* centre) const {
    double halfTurns[kLanes<T>];
    for (int lane = 0; lane < kLanes<T>; lane += kLanes<double>) {
      Vec<double> square{}, along{};
      for (int axis = 0; axis < 3; ++axis) {
        const Vec<double> point = load(points + axis * kPacket + lane);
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
                   size_t offset) const {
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
      add(target.sums + offset + (axis + 1) * 2 * kPacket, target.green * slope,
          1 / (level.side * level.side));
    }
  }

  const Scheme& scheme_;
  Interpolator<T> cones_;
  Target targets_[kMaxVectors];
};

}  // namespace

std::unique_ptr<Stage> makeCousinsStage(const Scheme& scheme) {
  if (scheme.single) return std::make_unique<CousinsStage<float>>(scheme);
  return std::make_unique<CousinsStage<double>>(scheme);
}

}  // namespace scatterwave::SW_ISA
