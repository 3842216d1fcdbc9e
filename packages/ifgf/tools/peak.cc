// Prints the single-precision operations per second of one core, in multiply-adds that wait for
// nothing.
#include <cstdio>
#include <ctime>

#include "simd/vector.h"

using namespace scatterwave::SW_ISA;

int main() {
  constexpr int kChains = 12;
  constexpr long kRounds = 20000000;
  volatile float given = 0.5;
  const Vec<float> half = broadcast(float(given));
  double best = 0;
  for (int trial = 0; trial < 5; ++trial) {
    Vec<float> chains[kChains];
    sideBySide<kChains>([&](int i) { chains[i] = half * float(i); });
    const std::clock_t start = std::clock();
    for (long round = 0; round < kRounds; ++round) {
      sideBySide<kChains>([&](int i) { chains[i] = chains[i] * half + half; });
    }
    sideBySide<kChains>([&](int i) { given = sum(chains[i]); });
    const double seconds = double(std::clock() - start) / CLOCKS_PER_SEC;
    const double rate = 2.0 * kLanes<float> * kChains * kRounds / seconds;
    if (rate > best) best = rate;
  }
  std::printf("%g\n", best);
}
