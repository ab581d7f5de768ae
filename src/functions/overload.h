// Makes an Overload from a lambda on plain C++ types.
//
// Parameters: bool, Integer, double, Text, Curve, or `const T&` for a string that is first made into a T (once, if it
// is constant). A first parameter `const Call&` is passed the call. Results: the same plain types, std::string,
// a vector of Texts or Points, or an optional that is empty for a missing value.
#pragma once

#include <optional>
#include <string>
#include <type_traits>
#include <utility>

#include "functions/descriptor.h"

namespace pql {

using Integer = std::int32_t;
using Text = std::string_view;

namespace native {

/// How a C++ type stands for a type of the language. The general case is a prepared string.
template <class T>
struct Form {
  static constexpr Type type = Type::string();
  static const T& get(const Call& call, std::size_t i) { return call.prepared<T>(i); }
  static std::shared_ptr<const void> prepare(const Node& argument) {
    if (!argument.is_constant() || argument.value.is_missing()) return {};
    try {
      return std::make_shared<const T>(argument.value.string());
    } catch (const Error&) {
      return {};  // raised again if the call ever runs
    }
  }
};

template <class T, Type (*TypeOf)(), T (Datum::*Read)() const>
struct PlainForm {
  static constexpr Type type = TypeOf();
  static T get(const Call& call, std::size_t i) { return (call.arguments[i].*Read)(); }
  static Datum put(const Call& /*call*/, T value) { return Datum(value); }
  static std::shared_ptr<const void> prepare(const Node& /*argument*/) { return {}; }
};

template <>
struct Form<bool> : PlainForm<bool, Type::boolean, &Datum::boolean> {};
template <>
struct Form<Integer> : PlainForm<Integer, Type::integer, &Datum::integer> {};
template <>
struct Form<double> : PlainForm<double, Type::number, &Datum::number> {};
template <>
struct Form<Text> : PlainForm<Text, Type::string, &Datum::string> {};
template <>
struct Form<Curve> : PlainForm<Curve, Type::curve, &Datum::curve> {};

template <>
struct Form<std::string> {
  static constexpr Type type = Type::string();
  static Datum put(const Call& call, const std::string& text) { return call.keep(text); }
};

template <>
struct Form<std::vector<Point>> {
  static constexpr Type type = Type::curve();
  static Datum put(const Call& call, const std::vector<Point>& points) {
    check_curve(points);
    call.check_size(points.size() * sizeof(Point));
    return Datum(call.context.arena.copy(Curve(points)));
  }
};

template <>
struct Form<std::vector<Text>> {
  static constexpr Type type = Type::list(Type::string());
  static Datum put(const Call& call, const std::vector<Text>& texts) {
    return call.keep(std::vector<Datum>(texts.begin(), texts.end()));
  }
};

template <class T>
struct Form<std::optional<T>> {
  static constexpr Type type = Form<T>::type;
  static Datum put(const Call& call, const std::optional<T>& value) {
    return value ? Form<T>::put(call, *value) : Datum();
  }
};

template <class Lambda, bool TakesCall, class Result, class... Parameters>
struct Adapter {
  template <std::size_t... I>
  static Overload make(Kernel kernel, std::index_sequence<I...> /*positions*/) {
    const auto scalar = [](const Call& call) {
      if constexpr (TakesCall) {
        return Form<Result>::put(call, Lambda{}(call, Form<Parameters>::get(call, I)...));
      } else {
        return Form<Result>::put(call, Lambda{}(Form<Parameters>::get(call, I)...));
      }
    };
    Overload made{{Form<Parameters>::type...}, Form<Result>::type, {scalar, kernel}};
    if constexpr ((std::is_reference_v<decltype(Form<Parameters>::get(std::declval<Call>(), I))> || ...)) {
      made.prepare = [](const Nodes& arguments) { return Prepared{Form<Parameters>::prepare(*arguments[I])...}; };
    }
    return made;
  }
};

template <class Lambda, class Result, class... Parameters>
Overload adapt(Result (Lambda::*)(Parameters...) const, Kernel kernel) {
  return Adapter<Lambda, false, Result, std::remove_cvref_t<Parameters>...>::make(
      kernel, std::index_sequence_for<Parameters...>());
}

template <class Lambda, class Result, class... Parameters>
Overload adapt(Result (Lambda::*)(const Call&, Parameters...) const, Kernel kernel) {
  return Adapter<Lambda, true, Result, std::remove_cvref_t<Parameters>...>::make(
      kernel, std::index_sequence_for<Parameters...>());
}

}  // namespace native

template <class Lambda>
Overload overload(Lambda /*meaning*/, Kernel kernel = Kernel::none) {
  return native::adapt(&Lambda::operator(), kernel);
}

/// For a lambda from one or two numbers to a number that cannot fail. Evaluators may call it directly.
template <class Lambda>
Overload math(Lambda meaning) {
  Overload made = overload(meaning, Kernel::math);
  if constexpr (std::is_invocable_v<Lambda, double>) {
    made.operation.math = [](double x, double /*unused*/) { return Lambda{}(x); };
  } else {
    made.operation.math = meaning;
  }
  return made;
}

}  // namespace pql
