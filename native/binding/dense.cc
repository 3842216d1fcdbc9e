// The layouts read here are described in packages/helmholtz-solver/src/dense/backend.ts.
#include "binding/dense.h"

#include "binding/task.h"
#include "dense/projection.h"
#include "simd/pages.h"

namespace scatterwave {
namespace {

using namespace dense;

Matrix readMatrix(const Fields& call) {
  const Fields fields = call.object("matrix");
  const size_t size = size_t(fields.integer("size"));
  fields.require(size > 0 && size % kSizeStep == 0, "the matrix is not padded");
  return {inHugePages(fields.array<float>("entries", 2 * size * size)), size};
}

Projection readProjection(const Fields& fields, const Matrix& matrix) {
  Projection projection{};
  projection.wavenumber = fields.number("wavenumber");
  projection.unit = fields.number("unit");
  const auto nodeStarts = fields.array<const uint32_t>("nodeStarts");
  fields.require(nodeStarts.size > 1, "there is no cluster");
  const size_t clusters = projection.clusters = nodeStarts.size - 1, nodes = nodeStarts[clusters];
  projection.nodeStarts = nodeStarts.data;
  projection.modeStarts = fields.array<const uint32_t>("modeStarts", clusters + 1).data;
  fields.require(projection.modeStarts[clusters] <= matrix.size, "the matrix is too small");
  projection.basisStarts = fields.array<const uint32_t>("basisStarts", clusters + 1).data;
  projection.basis = fields.array<const float>("basis", projection.basisStarts[clusters]).data;
  projection.rowWeights = fields.array<const double>("rowWeights", nodes).data;
  projection.samples = fields.array<const double>("samples");
  projection.sampleStride = nodes + kRowPadding;
  fields.require(projection.samples.size % (5 * projection.sampleStride) == 0,
                 "a sample is cut short");
  const size_t numbers = nodes * sizeof(Source) / sizeof(double);
  projection.sources =
      reinterpret_cast<const Source*>(fields.array<const double>("sources", numbers).data);
  return projection;
}

Columns readColumns(const Fields& fields, const Projection& projection) {
  const size_t cluster = size_t(fields.integer("cluster"));
  fields.require(cluster < projection.clusters, "the cluster is out of range");
  const auto words = fields.array<const uint32_t>("runs");
  const auto entries = fields.array<const double>("entries");
  const Span<const Run> runs{reinterpret_cast<const Run*>(words.data), words.size / 4};
  const auto fits = [&](const Run& run) {
    return size_t(run.first) + run.count <= projection.nodesOf(cluster) &&
           run.offset + 2 * size_t(run.count) <= entries.size;
  };
  const auto byRow = [](const Run& a, const Run& b) { return a.row < b.row; };
  fields.require(std::all_of(runs.begin(), runs.end(), fits), "a run is out of range");
  fields.require(std::is_sorted(runs.begin(), runs.end(), byRow), "the runs are not sorted");
  return {cluster, runs, entries.data};
}

Napi::Value projectColumns(const Napi::CallbackInfo& info) {
  const Fields fields(info[0]);
  const Matrix matrix = readMatrix(fields);
  const Projection projection = readProjection(fields.object("projection"), matrix);
  const Columns columns = readColumns(fields.object("columns"), projection);
  return Task::start(fields, [=, execution = fields.execution(), isa = fields.isa()] {
    SW_KERNEL(isa, project)(projection, columns, matrix, execution);
  });
}

Napi::Value factoriseMatrix(const Napi::CallbackInfo& info) {
  const Fields fields(info[0]);
  const Matrix matrix = readMatrix(fields);
  uint32_t* pivots = fields.array<uint32_t>("pivots", matrix.size).data;
  return Task::start(fields, [=, execution = fields.execution(), isa = fields.isa()] {
    SW_KERNEL(isa, factorise)(matrix, pivots, execution);
  });
}

Napi::Value substituteVectors(const Napi::CallbackInfo& info) {
  const Fields fields(info[0]);
  const Matrix matrix = readMatrix(fields);
  const auto pivots = fields.array<const uint32_t>("pivots", matrix.size);
  const auto isRow = [&](size_t row) { return row < matrix.size; };
  fields.require(std::all_of(pivots.begin(), pivots.end(), isRow), "a pivot is out of range");
  const auto vectors = fields.array<double>("vectors");
  const bool adjoint = fields.flag("adjoint");
  return Task::start(fields, [=, execution = fields.execution(), isa = fields.isa()] {
    SW_KERNEL(isa, substitute)(matrix, pivots.data, vectors, adjoint, execution);
  });
}

}  // namespace

void exportDense(Napi::Object exports) {
  const Napi::Env env = exports.Env();
  exports.Set("denseProject", Napi::Function::New(env, projectColumns));
  exports.Set("denseFactorise", Napi::Function::New(env, factoriseMatrix));
  exports.Set("denseSubstitute", Napi::Function::New(env, substituteVectors));
}

}  // namespace scatterwave
