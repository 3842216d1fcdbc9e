// The layouts read here are written by packages/rp-quadrature: see its src/batch.ts.
#include "binding/rp.h"

#include <utility>

#include "binding/task.h"
#include "rp/point-tree.h"
#include "rp/store.h"

namespace scatterwave {

namespace {

using namespace rp;

// What JavaScript holds. A running task shares the store, so clearing never frees it under one.
struct Handle {
  std::shared_ptr<Store> store = std::make_shared<Store>();
  int64_t reportedBytes = 0;

  // Lets the garbage collector know what it would gain by collecting a forgotten store.
  void report(Napi::Env env, int64_t bytes) {
    Napi::MemoryManagement::AdjustExternalMemory(env, bytes - reportedBytes);
    reportedBytes = bytes;
  }
};

using Shared = std::shared_ptr<Handle>;

const Shared& handleOf(const Napi::CallbackInfo& info) {
  if (!info[0].IsExternal()) throw Napi::TypeError::New(info.Env(), "Expected a weight store.");
  return *info[0].As<Napi::External<Shared>>().Data();
}

void readTables(const Fields& fields, Integrals& integrals) {
  const Fields gauss = fields.object("gauss"), basis = fields.object("basis");
  integrals.gaussStarts = gauss.array<const int32_t>("starts", kLargestRule + 1);
  integrals.gaussSizes = gauss.array<const int32_t>("sizes", kLargestRule + 1);
  integrals.gaussNodes = gauss.array<const double>("nodes");
  integrals.gaussWeights = gauss.array<const double>("weights", integrals.gaussNodes.size);
  integrals.basisStarts = basis.array<const int32_t>("starts", kMaxOrder + 1);
  integrals.basisValues = basis.array<const double>("values");
  if (!fields.has("graded")) return;
  const Fields graded = fields.object("graded");
  integrals.gradedNodes = graded.array<const double>("nodes");
  integrals.gradedWeights = graded.array<const double>("weights", integrals.gradedNodes.size);
  fields.require(integrals.gradedNodes.size <= 2 * kLargestRule, "the graded rule is too large");
}

Integrals readIntegrals(const Fields& fields) {
  Integrals integrals{};
  integrals.wavenumber = fields.number("wavenumber");
  integrals.tolerance = fields.number("tolerance");
  integrals.roundingLimit = fields.number("roundingLimit");
  const Fields grid = fields.object("grid");
  integrals.weights = grid.array<const double>("weights");
  integrals.points = grid.array<const double>("points", 3 * integrals.weights.size);
  integrals.normals = grid.array<const double>("normals", 3 * integrals.weights.size);
  integrals.orders = grid.array<const uint8_t>("orders");
  integrals.offsets = grid.array<const uint32_t>("offsets", integrals.orders.size / 2 + 1);
  integrals.targets = fields.array<const double>("targets");
  integrals.targetsAreNodes = fields.flag("targetsAreNodes");
  integrals.foldedPoints = fields.array<const double>("foldedPoints");
  integrals.foldedFactors =
      fields.array<const double>("foldedFactors", integrals.foldedPoints.size / 3 * 2);
  const std::vector<Fields> layers = fields.list("layers");
  fields.require(!layers.empty() && layers.size() <= kMaxOperators, "give one or two operators");
  for (const Fields& entry : layers) {
    const size_t length = integrals.orders.size;
    integrals.singleLayer[integrals.operators] = entry.array<const double>("singleLayer", length);
    integrals.doubleLayer[integrals.operators++] = entry.array<const double>("doubleLayer", length);
  }
  readTables(fields, integrals);
  return integrals;
}

std::vector<Cell> readCells(const Fields& fields) {
  constexpr size_t kHeader = 19;
  const auto numbers = fields.array<const double>("cells");
  std::vector<Cell> cells;
  for (const double* at = numbers.begin(); at < numbers.end();) {
    if (at + kHeader > numbers.end()) fields.require(false, "a cell is cut short");
    const auto axis = [](const double* from) {
      return CellAxis{int(from[0]), int(from[1]), from[2], from[3], from[4], from[5]};
    };
    const Cell cell{axis(at), axis(at + 6), at[12], at[13], at[14], at[15], at + 16, at + kHeader};
    for (const CellAxis& side : {cell.s, cell.t}) {
      const bool valid =
          side.taylorDegree >= 1 && side.taylorDegree <= side.degree && side.degree <= kMaxDegree;
      if (!valid) fields.require(false, "a cell has a bad degree");
    }
    at = cell.powers + 3 * (cell.s.degree + 1) * (cell.t.degree + 1);
    if (at > numbers.end()) fields.require(false, "a cell is cut short");
    cells.push_back(cell);
  }
  return cells;
}

// The grid's arrays belong to the user, who may have changed them.
bool isSound(const Integrals& integrals, const Block& block) {
  if (size_t(block.patch) >= integrals.orders.size / 2) return false;
  if (block.pairs.size > kMostBlockPairs) return false;
  size_t nodes = 1;
  for (const int order :
       {integrals.orders[2 * block.patch], integrals.orders[2 * block.patch + 1]}) {
    if (order < 1 || order > kMaxOrder || integrals.basisStarts[order] < 0) return false;
    nodes *= order;
  }
  const size_t targets = integrals.targets.size / 3, folded = integrals.foldedPoints.size / 3;
  bool isKnown = true;
  for (const uint32_t pair : block.pairs) {
    isKnown &= rowOf(pair) < (pair & kFoldedIsNear ? folded : targets);
  }
  return isKnown && integrals.offsets[block.patch] + nodes <= integrals.weights.size;
}

struct Batch {
  std::vector<Cell> cells;
  std::vector<Block> blocks;

  Batch(const Fields& fields, const Integrals& integrals) : cells(readCells(fields)) {
    constexpr size_t kWords = 6;
    const auto words = fields.array<const uint32_t>("blocks");
    const auto allPairs = fields.array<const uint32_t>("pairs");
    const auto scales =
        fields.array<const double>("scales", words.size / kWords * integrals.operators);
    for (size_t index = 0, pair = 0; index < words.size / kWords; ++index) {
      const uint32_t* word = &words[index * kWords];
      const size_t firstCell = word[3], cellCount = word[4], pairs = word[5];
      const bool isInRange = firstCell + cellCount <= cells.size() && pair + pairs <= allPairs.size;
      if (!isInRange) fields.require(false, "a block is out of range");
      blocks.push_back({int(word[0]),
                        word[1] != 0,
                        word[2] != 0,
                        {cells.data() + firstCell, cellCount},
                        {allPairs.data + pair, pairs},
                        &scales[index * integrals.operators]});
      if (!isSound(integrals, blocks.back()))
        fields.require(false, "a block does not fit the grid");
      pair += pairs;
    }
  }
};

Napi::Value createStore(const Napi::CallbackInfo& info) {
  return Napi::External<Shared>::New(info.Env(), new Shared(std::make_shared<Handle>()),
                                     [](Napi::Env env, Shared* handle) {
                                       (*handle)->report(env, 0);
                                       delete handle;
                                     });
}

// Resolves to the bytes that the store then holds.
Napi::Value addWeights(const Napi::CallbackInfo& info) {
  const Shared handle = handleOf(info);
  const Fields fields(info[1]);
  const Integrals integrals = readIntegrals(fields.object("integrals"));
  const auto batch = std::make_shared<Batch>(fields, integrals);
  return Task::start(
      fields,
      [integrals, batch, store = handle->store, isa = fields.isa(),
       execution = fields.execution()] {
        store->add(integrals, {batch->blocks.data(), batch->blocks.size()}, isa, execution);
      },
      [handle](Napi::Env env) {
        handle->report(env, handle->store->bytes());
        return Napi::Number::New(env, double(handle->store->bytes()));
      });
}

Napi::Value applyWeights(const Napi::CallbackInfo& info) {
  const auto store = handleOf(info)->store;
  const Fields fields(info[1]);
  const size_t nodes = size_t(fields.number("nodes")), rows = size_t(fields.number("rows"));
  std::vector<Product> products;
  for (const Fields& product : fields.list("products")) {
    products.push_back({product.integer("layers"),
                        product.array<const double>("density", 2 * nodes).data,
                        product.array<double>("output", 2 * rows).data});
  }
  return Task::start(fields, [store, products, isa = fields.isa(), execution = fields.execution()] {
    store->apply({products.data(), products.size()}, isa, execution);
  });
}

// Gives the number of pairs. One patch's take microseconds, so it runs at once.
Napi::Value readWeights(const Napi::CallbackInfo& info) {
  const Fields fields(info[1]);
  const size_t pairs =
      handleOf(info)->store->read(size_t(fields.number("firstNode")),
                                  fields.array<uint32_t>("rows"), fields.array<double>("weights"));
  return Napi::Number::New(info.Env(), double(pairs));
}

void clearStore(const Napi::CallbackInfo& info) {
  Handle& handle = *handleOf(info);
  handle.store = std::make_shared<Store>();
  handle.report(info.Env(), 0);
}

// The points of the rows, as targets and as folded points.
struct Search {
  PointTree targets, folded;
  // For each row, its bits during a search; zero in between.
  std::vector<uint8_t> nearPoints;
  Isa isa;

  int64_t bytes() const { return 32 * int64_t(targets.rows.size() + folded.rows.size()); }
};

PointTree readTree(const Fields& fields, size_t rows) {
  const auto points = fields.array<const double>("points");
  const auto numbers = fields.array<const uint32_t>("rows");
  const auto isKnown = [&](size_t row) { return row < std::min(rows, points.size / 3); };
  fields.require(std::all_of(numbers.begin(), numbers.end(), isKnown), "a row is out of range");
  return {points.data, numbers};
}

Napi::Value createSearch(const Napi::CallbackInfo& info) {
  const Fields fields(info[0]);
  const size_t rows = size_t(fields.number("rows"));
  auto* search =
      new Search{readTree(fields.object("targets"), rows), readTree(fields.object("folded"), rows),
                 std::vector<uint8_t>(rows), fields.isa()};
  Napi::MemoryManagement::AdjustExternalMemory(info.Env(), search->bytes());
  return Napi::External<Search>::New(info.Env(), search, [](Napi::Env env, Search* old) {
    Napi::MemoryManagement::AdjustExternalMemory(env, -old->bytes());
    delete old;
  });
}

template <class T>
T* bufferOf(Napi::Value value, napi_typedarray_type expected, size_t leastLength) {
  napi_typedarray_type type;
  size_t length;
  void* data;
  if (napi_get_typedarray_info(value.Env(), value, &type, &length, &data, nullptr, nullptr) ||
      type != expected || length < leastLength) {
    throw Napi::TypeError::New(value.Env(), "Bad call to the addon: an array does not fit.");
  }
  return static_cast<T*>(data);
}

// Takes (search, zone, spheroids, found, count), and gives the new count. It is called
// for each patch, so it reads no names and runs at once.
Napi::Value findNear(const Napi::CallbackInfo& info) {
  if (!info[0].IsExternal()) throw Napi::TypeError::New(info.Env(), "Expected a search.");
  Search& search = *info[0].As<Napi::External<Search>>().Data();
  const Zone& zone = *bufferOf<Zone>(info[1], napi_float64_array, sizeof(Zone) / sizeof(double));
  const int spheroids = std::min(info[2].As<Napi::Number>().Int32Value(), Zone::kMostSpheroids);
  const size_t count = info[4].As<Napi::Number>().Uint32Value(), rows = search.nearPoints.size();
  NearRows near{bufferOf<uint32_t>(info[3], napi_uint32_array, count + rows + 1), count,
                search.nearPoints.data()};
  for (size_t i = 0; i < count; ++i) {
    const size_t row = rowOf(near.found[i]);
    if (row >= rows) throw Napi::TypeError::New(info.Env(), "A row is out of range.");
    near.nearPoints[row] = near.found[i] & (kTargetIsNear | kFoldedIsNear);
  }
  SW_KERNEL(search.isa, markNear)(search.targets, zone, spheroids, kTargetIsNear, near);
  SW_KERNEL(search.isa, markNear)(search.folded, zone, spheroids, kFoldedIsNear, near);
  for (size_t i = 0; i < near.count; ++i) {
    near.found[i] |= std::exchange(near.nearPoints[rowOf(near.found[i])], 0);
  }
  return Napi::Number::New(info.Env(), double(near.count));
}

}  // namespace

void exportQuadrature(Napi::Object exports) {
  const Napi::Env env = exports.Env();
  exports.Set("rpCreateSearch", Napi::Function::New(env, createSearch));
  exports.Set("rpFindNear", Napi::Function::New(env, findNear));
  exports.Set("rpCreateStore", Napi::Function::New(env, createStore));
  exports.Set("rpAddWeights", Napi::Function::New(env, addWeights));
  exports.Set("rpApplyWeights", Napi::Function::New(env, applyWeights));
  exports.Set("rpReadWeights", Napi::Function::New(env, readWeights));
  exports.Set("rpClearStore", Napi::Function::New(env, clearStore));
}

}  // namespace scatterwave
