// Cone coordinates, as in packages/ifgf/src/cones/grid.ts.
#pragma once

#include <stdexcept>

#include "ifgf/stages.h"
#include "simd/functions.h"

namespace scatterwave::SW_ISA {

constexpr double kWarp = 0.6;
constexpr double kWarpScale = 0.6324555320336759;  // sqrt(1 + kWarp) / 2

// Cone numbers stay below 2^24, so either type holds them exactly.
template <class T>
struct Location {
  Vec<T> cone, radial, a, b;
};

// A vector in the frame of the face that it points through.
template <class T>
struct FaceFrame {
  BitsOf<Vec<T>> alongY, alongZ;
  Vec<T> a, b, depth;

  SW_INLINE FaceFrame(Vec<T> x, Vec<T> y, Vec<T> z) {
    alongY = abs(y) > abs(x);
    alongZ = abs(z) >= max(abs(x), abs(y));
    depth = alongZ ? z : alongY ? y : x;
    a = alongZ ? x : alongY ? z : y;
    b = alongZ ? y : alongY ? x : z;
  }

  SW_INLINE Vec<T> face() const {
    const Vec<T> positive = alongZ ? broadcast(T(4)) : alongY ? broadcast(T(2)) : Vec<T>{};
    return depth < 0 ? positive + 1 : positive;
  }

  // The angle is kWarpScale × across × this.
  SW_INLINE Vec<T> warp(Vec<T> across) const {
    return inverseSqrt(depth * depth + T(kWarp) * across * across);
  }

  // Component `axis` of a vector that is given in this frame.
  SW_INLINE Vec<T> component(int axis, Vec<T> alongDepth, Vec<T> alongA, Vec<T> alongB) const {
    const Vec<T> parts[3] = {alongDepth, alongA, alongB};
    return alongZ ? parts[(axis + 1) % 3] : alongY ? parts[(axis + 2) % 3] : parts[axis];
  }
};

template <class T>
struct ConeGrid {
  using V = Vec<T>;
  T angular, radial, shellsPerS;

  ConeGrid(const Scheme& scheme, const Level& level)
      : angular(T(level.angular)),
        radial(T(level.radial)),
        shellsPerS(T(scheme.innerRadius * level.radial)) {}

  // The direction need not have unit length, and s is the box's side over the distance.
  SW_INLINE Location<T> locate(V x, V y, V z, V s) const {
    const FaceFrame<T> frame(x, y, z);
    const T scale = T(kWarpScale) * angular, middle = (angular - 1) / 2;
    const V a = frame.a * scale * frame.warp(frame.a) + middle;
    const V b = frame.b * scale * frame.warp(frame.b) + middle;
    const V depth = s * shellsPerS;
    const V cellA = nearestCell(a, angular), cellB = nearestCell(b, angular);
    const V shell = nearestCell(depth - T(0.5), radial);
    return {((frame.face() * angular + cellB) * angular + cellA) * radial + shell, depth - shell,
            a - cellA, b - cellB};
  }

 private:
  static SW_INLINE V nearestCell(V position, T cells) {
    return (min(max(position, V{}), broadcast(cells - 1)) + kRounder<T>)-kRounder<T>;
  }
};

inline bool hasCone(const Scheme& scheme, const Box& box, int cone) {
  return uint32_t(scheme.coneWords[box.cones + 2 * (cone >> 5)]) >> (cone & 31) & 1;
}

// A bit for each of `count` cones from `first` on that the box has. The count is below 32.
inline unsigned conesFrom(const Scheme& scheme, const Box& box, int first, int count) {
  const auto word = [&](int cone) {
    return uint64_t(uint32_t(scheme.coneWords[box.cones + 2 * (cone >> 5)]));
  };
  return unsigned((word(first) | word(first + count - 1) << 32) >> (first & 31)) &
         ((1u << count) - 1);
}

// For each density in turn: the real parts of the cone's coefficients, then the imaginary parts.
template <class T>
SW_INLINE T* coefficientsOf(const Scheme& scheme, const Level& level, const Box& box, int cone) {
  if (!hasCone(scheme, box, cone)) throw std::logic_error("IFGF met a cone that was not planned.");
  const int32_t* word = scheme.coneWords + box.cones + 2 * (cone >> 5);
  const size_t slot = word[1] + __builtin_popcount(word[0] & ((1u << (cone & 31)) - 1));
  return static_cast<T*>(level.pool) + slot * scheme.densities * 2 * level.stride();
}

}  // namespace scatterwave::SW_ISA
