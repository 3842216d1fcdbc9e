// Reads the one object that each function of the addon takes.
#pragma once

#include <napi.h>

#include <algorithm>
#include <memory>
#include <string>
#include <vector>

#include "simd/isa.h"
#include "simd/parallel.h"
#include "simd/span.h"

namespace scatterwave {

// The arrays that were read, kept from the garbage collector for as long as this lives.
using Pins = std::shared_ptr<std::vector<Napi::ObjectReference>>;

class Fields {
 public:
  explicit Fields(Napi::Value value, Pins pins = std::make_shared<Pins::element_type>())
      : object_(value.As<Napi::Object>()), pins_(std::move(pins)) {
    if (!value.IsObject()) throw Napi::TypeError::New(value.Env(), "Expected an object.");
  }

  Napi::Env env() const { return object_.Env(); }
  const Pins& pins() const { return pins_; }
  bool has(const char* key) const { return !object_.Get(key).IsUndefined(); }
  bool flag(const char* key) const { return object_.Get(key).ToBoolean(); }
  double number(const char* key) const { return object_.Get(key).As<Napi::Number>().DoubleValue(); }
  int integer(const char* key) const { return object_.Get(key).As<Napi::Number>().Int32Value(); }
  Fields object(const char* key) const { return Fields(object_.Get(key), pins_); }

  std::vector<Fields> list(const char* key) const {
    const auto items = object_.Get(key).As<Napi::Array>();
    std::vector<Fields> result;
    for (uint32_t i = 0; i < items.Length(); ++i) result.emplace_back(items.Get(i), pins_);
    return result;
  }

  template <class T>
  Span<T> array(const char* key) const {
    using Element = std::remove_const_t<T>;
    const Napi::Value value = object_.Get(key);
    require(
        value.IsTypedArray() && value.As<Napi::TypedArray>().TypedArrayType() == typeOf<Element>(),
        std::string(key) + " is not the expected kind of typed array");
    auto typed = value.As<Napi::TypedArrayOf<Element>>();
    pins_->push_back(Napi::Persistent(value.As<Napi::Object>()));
    return {typed.Data(), typed.ElementLength()};
  }

  template <class T>
  Span<T> array(const char* key, size_t length) const {
    const Span<T> span = array<T>(key);
    require(span.size == length, std::string(key) + " has the wrong length");
    return span;
  }

  // From `simd`, which is lowered to what the processor has.
  Isa isa() const {
    const std::string name = object_.Get("simd").As<Napi::String>();
    const Isa asked = name == "avx512" ? Isa::avx512 : name == "avx2" ? Isa::avx2 : Isa::baseline;
    return std::min(asked, widestIsa());
  }

  // From `threads` and `control`.
  Execution execution() const {
    return {std::max(1, integer("threads")), array<int32_t>("control", 2).data};
  }

  void require(bool condition, const std::string& problem) const {
    if (!condition) throw Napi::TypeError::New(env(), "Bad call to the addon: " + problem + ".");
  }

 private:
  template <class T>
  static constexpr napi_typedarray_type typeOf() {
    if (std::is_same_v<T, double>) return napi_float64_array;
    if (std::is_same_v<T, float>) return napi_float32_array;
    if (std::is_same_v<T, int32_t>) return napi_int32_array;
    if (std::is_same_v<T, uint32_t>) return napi_uint32_array;
    if (std::is_same_v<T, uint16_t>) return napi_uint16_array;
    if (std::is_same_v<T, int16_t>) return napi_int16_array;
    return napi_uint8_array;
  }

  Napi::Object object_;
  Pins pins_;
};

}  // namespace scatterwave
