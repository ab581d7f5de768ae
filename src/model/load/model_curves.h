#pragma once

#include "functions/models.h"
#include "tree/context.h"
#include "tree/model_access.h"

namespace pql {

struct CompiledModel;
struct Rule;

/// Answers what expressions ask of a model, as far as that takes no stratum. Threads may share it.
class ModelCurves : public ModelAccess {
 public:
  explicit ModelCurves(const CompiledModel& model) : model_(model) {}

  const TableTraits* traits_of(const LookupTable& table) const override;
  Unknown why_unread(std::string_view table) const override {
    return table == "fragments" ? Unknown::fragments : Unknown::file;
  }
  std::vector<std::string> curve_names() const override;
  std::vector<Point> curve(std::string_view id, Context& context) const override;
  std::vector<Point> attribute_with_id(std::string_view id, Context& context) const override;
  std::vector<Point> attribute_with_label(std::string_view /*label*/) const override { fail_without_stratum(); }
  std::vector<Point> operable(Curve /*curve*/, std::optional<List> /*treatments*/) const override {
    fail_without_stratum();
  }

 protected:
  [[noreturn]] static void fail_without_stratum();
  [[noreturn]] void fail_on_id(ModelReference::Kind kind, std::string_view id) const;
  /// The values of the fields.
  virtual List fields() const { fail_without_stratum(); }
  /// Whether to search so many ids for the one that was meant.
  virtual bool wants_hint(std::size_t /*ids*/) const { return true; }

  const CompiledModel& model_;

 private:
  Datum value_inside(const Rule& rule, Context& context) const;
};

/// Follows a reference to a curve or an attribute, for as long as it lives. Throws if there are too many.
class Descent {
 public:
  Descent(Context& context, const void* target);
  Descent(const Descent&) = delete;
  Descent& operator=(const Descent&) = delete;
  ~Descent() { context_.references.pop_back(); }

 private:
  Context& context_;
};

std::vector<Point> scaled(std::vector<Point> points, double factor);

}  // namespace pql
