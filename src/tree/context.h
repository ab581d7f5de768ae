// What a function can reach while it runs.
#pragma once

#include <cassert>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <unordered_map>

#include "core/arena.h"
#include "core/problems/problem.h"
#include "pql/options.h"
#include "tree/node.h"

namespace pql {

class ModelAccess;

/// What was made from computed text, such as patterns and source. It forgets the least recently used half when full,
/// so an entry stays alive at least until two more have been added.
class TextCache {
 public:
  using Entry = std::shared_ptr<const void>;

  /// `owner` tells apart different things made from one text.
  template <class Make>
  const Entry& get(const void* owner, std::string_view text, Make make) {
    key_.assign(reinterpret_cast<const char*>(&owner), sizeof owner).append(text);
    if (const auto found = recent_.find(key_); found != recent_.end()) return found->second;
    std::string key = key_;  // `make` may use the cache too
    const auto older = older_.find(key);
    return remember(std::move(key), older != older_.end() ? older->second : Entry(make()));
  }

 private:
  const Entry& remember(std::string&& key, Entry&& entry);

  std::unordered_map<std::string, Entry> recent_;
  std::unordered_map<std::string, Entry> older_;
  std::size_t recent_bytes_ = 0;
  std::string key_;
};

/// Texts that a conversion has turned into missing values.
struct LostTexts {
  const Node* conversion = nullptr;
  std::uint64_t count = 0;
  std::int64_t first_row = 0;
  std::string first_text;
};

/// The scratch space of one evaluator.
struct Context {
  explicit Context(const Options& options)
      : limits(options.limits),
        arena(row_budget(options.limits)),
        offset(options.offset != 0 || options.gives_offset_and_year ? options.offset : options.year) {}

  /// The memory that one row may fill: enough for a few strings at the limit.
  static std::size_t row_budget(const Limits& limits) {
    return std::clamp<std::size_t>(limits.string_bytes, 32 << 20, SIZE_MAX / 8) * 8;
  }

  /// Frees what the row before computed.
  void start_row(std::int64_t position) {
    arena.reset();
    row = position;
    nested_evaluations = 0;
    curve_lookups = 0;
    lost.clear();
  }

  Limits limits;
  /// Holds computed strings, lists and curves until the next evaluation.
  Arena arena;
  TextCache cache;
  std::shared_ptr<void> regex_scratch;
  std::int64_t row = 0;
  double offset;
  /// The levels of nesting, and the evaluations so far, of source that was compiled while this row ran.
  int nesting = 0;
  std::size_t nested_evaluations = 0;
  /// The curves of a model that this row has asked for.
  std::size_t curve_lookups = 0;
  /// The curves and attributes that are being worked out, each for the one before it.
  std::vector<const void*> references;
  /// In a model, what knows the stratum that is being evaluated. Null where there is none.
  const ModelAccess* stratum = nullptr;
  std::vector<LostTexts> lost;
};

/// One call on one row.
struct Call {
  /// A computed string or list of this size would be refused.
  void check_size(std::size_t bytes) const {
    if (bytes > std::min<std::size_t>(context.limits.string_bytes, INT32_MAX)) refuse_size();
  }
  Datum keep(std::string_view text) const {
    check_size(text.size());
    return Datum(context.arena.copy(text));
  }
  Datum keep(List elements) const {
    check_size(elements.size_bytes());
    return Datum(context.arena.copy(elements));
  }

  template <class T>
  const T& state(std::size_t slot = 0) const {
    assert(slot < node.prepared.size() && node.prepared[slot]);
    return *static_cast<const T*>(node.prepared[slot].get());
  }

  /// The T made from string argument `i`: once if that is constant, otherwise once for each distinct text.
  template <class T>
  const T& prepared(std::size_t i) const {
    if (i < node.prepared.size() && node.prepared[i]) return state<T>(i);
    const std::string_view text = arguments[i].string();
    const auto make = [&] { return std::make_shared<const T>(text); };
    return *static_cast<const T*>(context.cache.get(&typeid(T), text, make).get());
  }

  [[noreturn]] void refuse_size() const;

  const Node& node;
  Context& context;
  List arguments;
};

/// Throws an evaluation error. The evaluator adds where it happened.
[[noreturn]] void fail(std::string message, Wording hint = {});

}  // namespace pql
