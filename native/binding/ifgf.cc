#include "binding/ifgf.h"

#include "binding/task.h"
#include "ifgf/scheme.h"
#include "simd/pages.h"

namespace scatterwave {
namespace {

using namespace ifgf;

template <class Record>
Span<const Record> records(const Fields& fields, const char* key) {
  const Span<const int32_t> numbers = fields.array<const int32_t>(key);
  return {reinterpret_cast<const Record*>(numbers.data), numbers.size * 4 / sizeof(Record)};
}

// An array of floats if the scheme is single, else of doubles.
void* inPrecision(const Fields& fields, const Scheme& scheme, const char* key, size_t length) {
  if (scheme.single) return inHugePages(fields.array<float>(key, length));
  return inHugePages(fields.array<double>(key, length));
}

void readTranslations(const Fields& fields, Scheme& scheme) {
  for (const Fields& tier : fields.list("tiers")) {
    scheme.tiers.push_back({tier.number("side"), tier.integer("order")});
  }
  fields.require(scheme.highestOrder() <= kMaxTranslatedOrder, "an expansion is too long");
  for (const Fields& coaxial : fields.list("coaxials")) {
    const int from = coaxial.integer("fromOrder"), to = coaxial.integer("toOrder");
    const Span<const int32_t> ranks = coaxial.array<const int32_t>("ranks");
    size_t length = 0;
    for (int m = 0; m < int(ranks.size); ++m) {
      const int inputs = from + 1 - m, outputs = to + 1 - m;
      length +=
          2 * (ranks[m] == Coaxial::kWhole ? inputs * outputs : ranks[m] * (inputs + outputs));
    }
    scheme.coaxials.push_back({from, to, ranks, inPrecision(coaxial, scheme, "factors", length)});
  }
  scheme.swaps = fields.array<const double>("swaps");
  scheme.shifts = records<Shift>(fields, "shifts").data;
  scheme.pairs = records<BoxPair>(fields, "pairs").data;
  scheme.leafCentres = fields.array<const double>("leafCentres").data;
  scheme.lines = fields.integer("lines");
  // The one line to spare lets the others start on a line of the cache.
  const size_t length = (scheme.lines * scheme.densities + 1) * kLine;
  const auto start = uintptr_t(inPrecision(fields, scheme, "expansions", length));
  scheme.expansions = reinterpret_cast<void*>((start + 63) & -uintptr_t(64));
}

Level readLevel(const Fields& fields, const Scheme& scheme) {
  Level level{};
  level.side = fields.number("side");
  level.pivot = fields.number("pivot");
  level.angular = fields.integer("angular");
  level.radial = fields.integer("radial");
  level.order = fields.integer("order");
  fields.require(level.order <= kMaxOrder, "an expansion is too long");
  level.shape = fields.array<const int32_t>("shape");
  for (const int degree : level.shape)
    fields.require(degree <= kMaxSlabDegree, "a slab is too large");
  const Span<const double> nodes = fields.array<const double>("nodes");
  level.nodes = nodes.data;
  level.terms = int(nodes.size / 3);
  level.fit = fields.array<const double>("fit", size_t(level.terms) * level.terms).data;
  const size_t values = size_t(fields.integer("slots")) * scheme.densities * 2 * level.stride();
  level.pool = inPrecision(fields, scheme, "pool", values);
  return level;
}

Scheme readScheme(const Fields& fields) {
  Scheme scheme{};
  scheme.wavenumberRe = fields.number("wavenumberRe");
  scheme.wavenumberIm = fields.number("wavenumberIm");
  scheme.rounding = fields.number("rounding");
  scheme.closeness = fields.number("closeness");
  scheme.length = fields.number("length");
  scheme.innerRadius = fields.number("innerRadius");
  scheme.farField = fields.flag("farField");
  scheme.single = fields.flag("single");
  scheme.densities = fields.integer("densities");
  scheme.dipoles = fields.flag("dipoles");
  scheme.slopes = fields.integer("slopes");
  fields.require(scheme.densities <= kMaxDensities, "there are too many densities");

  scheme.sourceStride = size_t(fields.integer("sourceCount")) + kPadding;
  const Span<const double> sources = fields.array<const double>("sources");
  fields.require(sources.size >= (scheme.dipoles ? 6 : 3) * scheme.sourceStride, "too few sources");
  scheme.sources = sources.data;
  const size_t columns = scheme.densities * (scheme.dipoles ? 4 : 2);
  scheme.strengths = fields.array<const double>("strengths", columns * scheme.sourceStride).data;
  const Span<const double> targets = fields.array<const double>("targets");
  scheme.targets = targets.data;
  if (scheme.slopes == 1) {
    scheme.targetNormals = fields.array<const double>("targetNormals", targets.size).data;
  }
  const size_t sums = targets.size / 3 * scheme.densities * scheme.components() * 2;
  scheme.sums = inHugePages(fields.array<double>("sums", sums));
  scheme.tileBounds = fields.array<const double>("tileBounds").data;

  for (const Fields& level : fields.list("levels"))
    scheme.levels.push_back(readLevel(level, scheme));
  const Span<const Box> boxes = records<Box>(fields, "boxes");
  scheme.boxes = boxes.data;
  scheme.centres = fields.array<const double>("centres", 3 * boxes.size).data;
  scheme.coneWords = fields.array<const int32_t>("coneWords").data;
  scheme.steps = records<Step>(fields, "steps");
  scheme.tasks = fields.array<const int32_t>("tasks").data;
  scheme.visits = records<Visit>(fields, "visits").data;
  scheme.runs = records<Run>(fields, "runs").data;
  readTranslations(fields, scheme);
  return scheme;
}

}  // namespace

Napi::Value runIfgf(const Napi::CallbackInfo& call) {
  const Fields fields(call[0]);
  return Task::start(fields, [scheme = readScheme(fields), execution = fields.execution(),
                              evaluate = SW_KERNEL(fields.isa(), evaluateScheme)] {
    evaluate(scheme, execution);
  });
}

}  // namespace scatterwave
