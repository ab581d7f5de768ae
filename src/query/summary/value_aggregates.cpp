#include "query/summary/value_aggregates.h"

#include <numeric>

#include "query/summary/groups.h"
#include "table/io/packing.h"

namespace pql {
namespace {

/// Holds the finished results that come back packed.
class ValueAggregate : public Aggregate {
 public:
  /// `of_nothing` is the result of a group with no value.
  ValueAggregate(Type type, Datum of_nothing) : type_(type), of_nothing_(of_nothing) {}

  void merge_packed(std::size_t group, std::string_view& packed) final {
    const Datum result = unpack_key_value(packed);
    if (result.is_missing()) return;
    results_.resize(std::max(results_.size(), group + 1));
    results_[group] = result;
  }

  Type type() const final { return type_; }

  void add_result(std::size_t group, Stored::Kind kind, CellBuffer& out) const final {
    out.add_value(group < results_.size() && !results_[group].is_missing() ? results_[group] : of_nothing_, kind);
  }

  void resize(std::size_t groups) override { results_.resize(std::min(results_.size(), groups)); }

 private:
  Type type_;
  Datum of_nothing_;
  std::vector<Datum> results_;
};

/// Of values that are not NaN. It may reorder them.
double median_among(std::span<double> values) {
  const bool is_odd = values.size() % 2 == 1;
  std::size_t upper = values.size() / 2;
  // A sample gives two bounds that nearly always hold the middle. To keep what lies between them takes no branches.
  constexpr std::size_t samples = 1024;
  constexpr std::size_t margin = 64;
  Buffer<double> between;
  if (values.size() > 16 * samples) {
    std::vector<double> sample(samples);
    for (std::size_t i = 0; i < samples; ++i) sample[i] = values[mix(i) % values.size()];
    std::ranges::sort(sample);
    const double low = sample[samples / 2 - margin];
    const double high = sample[samples / 2 + margin];
    double* end = between.room_for(values.size());
    std::size_t below = 0;
    for (const double value : values) {
      *end = value;
      end += static_cast<int>(value >= low) & static_cast<int>(value <= high);
      below += value < low ? 1 : 0;
    }
    between.extend_to(end);
    if (below < upper && upper - below < between.size()) {
      values = {between.data(), between.size()};
      upper -= below;
    }
  }
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(upper);
  std::nth_element(values.begin(), middle, values.end());
  return median_of(is_odd ? *middle : *std::max_element(values.begin(), middle), *middle);
}

class Median final : public ValueAggregate {
 public:
  Median() : ValueAggregate(Type::number(), {}) {}

  void resize(std::size_t groups) override {
    ValueAggregate::resize(groups);
    for (std::size_t group = groups; group < groups_; ++group) values_[group].clear();
    if (groups == 0) capacity_ = 0;
    values_.resize(std::max(values_.size(), groups_ = groups));
  }

  void add(GroupedRows rows, const Vector& values, const Vector& /*weights*/) override {
    values.visit([&](auto value_at) {
      for (std::size_t i = 0; i < rows.rows.size(); ++i) {
        const Datum value = value_at(rows.rows[i]);
        if (!value.is_missing()) values_[rows.groups[i]].push_back(value.number());
      }
    });
  }

  void merge(const Aggregate& other, std::span<const std::uint32_t> targets) override {
    const auto& theirs = static_cast<const Median&>(other).values_;
    for (std::size_t i = 0; i < targets.size(); ++i) {
      std::vector<double>& values = values_[targets[i]];
      capacity_ -= values.capacity();
      // Each move of a long list touches new pages, which costs more than the room that stays unused.
      if (values.size() > 4096 && values.size() + theirs[i].size() > values.capacity())
        values.reserve(4 * values.size());
      values.insert(values.end(), theirs[i].begin(), theirs[i].end());
      capacity_ += values.capacity();
    }
  }

  void pack(std::size_t group, Bytes& out) override {
    std::vector<double>& values = values_[group];
    if (values.empty()) return pack_key_value(out, {});
    if (std::ranges::any_of(values, is_nan)) return pack_key_value(out, Datum(double{NAN}));
    pack_key_value(out, Datum(median_among(values)));
  }

  std::size_t memory() const override {
    constexpr std::size_t bytes_for_each_group = 48;
    return capacity_ * sizeof(double) + groups_ * bytes_for_each_group;
  }

  void hand_over_values(const ValueTaker& take) override {
    for (std::size_t group = 0; group < groups_; ++group) {
      std::vector<double> values = std::move(values_[group]);
      values_[group] = {};
      if (const std::size_t nans = std::erase_if(values, is_nan); nans > 0) take(group, Datum(double{NAN}), nans);
      std::ranges::sort(values);
      for (auto first = values.begin(); first != values.end();) {
        const auto end = std::find_if(first, values.end(), [&](double value) { return value != *first; });
        take(group, Datum(*first), static_cast<std::uint64_t>(end - first));
        first = end;
      }
    }
  }

 private:
  static bool is_nan(double value) { return std::isnan(value); }

  /// Those beyond `groups_` are empty, and keep their room for the next block.
  std::vector<std::vector<double>> values_;
  std::size_t groups_ = 0;
  /// Of the lists that merging has filled.
  std::size_t capacity_ = 0;
};

class Distinct final : public ValueAggregate {
 public:
  Distinct() : ValueAggregate(Type::integer(), Datum(0)) {}

  void resize(std::size_t groups) override {
    ValueAggregate::resize(groups);
    if (groups == 0) seen_.clear();
    counts_.resize(groups);
  }

  void add(GroupedRows rows, const Vector& values, const Vector& /*weights*/) override {
    for (std::size_t i = 0; i < rows.rows.size(); ++i) {
      const Datum value = values.at(rows.rows[i]);
      if (value.is_missing()) continue;
      start_key(rows.groups[i]);
      pack_key_value(key_, value);
      add_key(rows.groups[i]);
    }
  }

  void merge(const Aggregate& other, std::span<const std::uint32_t> targets) override {
    const Groups& theirs = static_cast<const Distinct&>(other).seen_;
    for (std::size_t i = 0; i < theirs.size(); ++i) {
      std::string_view key = theirs.key(i);
      const std::uint32_t group = targets[take<std::uint32_t>(key)];
      start_key(group);
      key_.append(key);
      add_key(group);
    }
  }

  void pack(std::size_t group, Bytes& out) override {
    pack_key_value(out, counts_[group] > 0 ? Datum(counts_[group]) : Datum());
  }
  std::size_t memory() const override { return seen_.memory(); }

  void hand_over_values(const ValueTaker& take_value) override {
    for (std::size_t i = 0; i < seen_.size(); ++i) {
      std::string_view key = seen_.key(i);
      const auto group = take<std::uint32_t>(key);
      take_value(group, unpack_key_value(key), 1);
    }
    seen_.clear();
    std::ranges::fill(counts_, 0);
  }

 private:
  void start_key(std::uint32_t group) {
    key_.clear();
    put(key_, group);
  }

  void add_key(std::uint32_t group) {
    const std::size_t known = seen_.size();
    if (seen_.find_or_add(key_.view(), hash_bytes(key_.view())) == known) ++counts_[group];
  }

  /// Each key is a group's number and a value.
  Groups seen_{{}};
  std::vector<std::int32_t> counts_;
  Bytes key_;
};

}  // namespace

double median_of(double lower, double upper) { return lower == upper ? lower : std::midpoint(lower, upper); }

std::unique_ptr<Aggregate> make_median() { return std::make_unique<Median>(); }
std::unique_ptr<Aggregate> make_distinct() { return std::make_unique<Distinct>(); }

}  // namespace pql
