// Runs the steps of a scheme, each on all threads.
#include <array>

#include "ifgf/stages.h"

namespace scatterwave::SW_ISA {

void evaluateScheme(const Scheme& scheme, const Execution& execution) {
  constexpr std::array makers{makeUpwardStage,  makeCousinsStage, makeDirectStage,
                              makeMomentsStage, makeLeavesStage,  makeTranslateStage,
                              makeLocalsStage};
  std::vector<std::array<std::unique_ptr<Stage>, makers.size()>> stages(execution.threads);
  for (const Step& step : scheme.steps) {
    parallelFor(execution, step.endTask - step.firstTask, [&](size_t task, int thread) {
      std::unique_ptr<Stage>& stage = stages[thread][int(step.kind)];
      if (!stage) stage = makers[int(step.kind)](scheme);
      stage->run(step.level, scheme.tasks + 4 * (step.firstTask + task));
    });
  }
}

}  // namespace scatterwave::SW_ISA
