#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "pql/pql.h"

namespace pql::test {

/// The lines of a tab-separated file under tests/, without comments.
std::vector<std::vector<std::string>> read_cases(const std::string& path);

/// The type and the value as a literal, such as `string 'a'`.
std::string shown(const Value& value);

/// The Error that `action` throws. The test fails if it throws none.
Error error_of(const std::function<void()>& action);

inline Value evaluate(std::string_view source, const Options& options = {}) {
  return Evaluator(compile(source, {}, options)).evaluate();
}

inline bool mentions(const std::string& text, std::string_view part) { return text.find(part) != std::string::npos; }

std::string repeated(std::string_view text, std::size_t times);

/// A folder that is removed with the object.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  /// Gives the file's path.
  std::string write(const std::string& name, std::string_view bytes) const;

 private:
  std::filesystem::path folder_;
};

// Property tests, run by RapidCheck from a fixed seed. PQL_TEST_SEED gives another.

std::uint64_t property_seed();
void check_property(int cases, const std::function<void()>& property);
/// Within a property: a number below `count`, which shrinks toward 0.
std::size_t pick(std::size_t count);
/// Within a property.
void require_equal(const std::string& expected, const std::string& actual, const std::string& context);

template <class Items>
auto pick_from(const Items& items) {
  return items[pick(std::size(items))];
}

}  // namespace pql::test
