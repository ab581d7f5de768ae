// Slips that pass for a model: it builds, but is probably not the forest that was meant.
#pragma once

#include "model/eval/attributes.h"
#include "model/eval/catchment.h"

namespace pql {

/// Gives each slip's warning the area that it bears on.
class SlipReporter {
 public:
  SlipReporter(const Strata& strata, Problems& problems) : strata_(strata), problems_(problems) {}

  /// The area is that which starts in these strata or can reach them. Without fragments there is none.
  void warn(SourceLocation place, Diagnostic warning, std::span<const std::size_t> strata);

 private:
  const Strata& strata_;
  Problems& problems_;
  std::optional<Catchment> catchment_;
};

Diagnostic with_area(Diagnostic warning, double area);

/// The slips that a stratum's curves show.
class CurveSlips {
 public:
  explicit CurveSlips(const Strata& strata) : strata_(strata) {}

  void look_at(std::size_t stratum, const StratumCurves& curves);
  void report(SlipReporter& reporter, const SourceMap& map);

 private:
  template <class Example>
  struct Found {
    /// From the first stratum that showed it.
    Example example;
    std::vector<std::size_t> strata = {};
  };

  const Strata& strata_;
  std::map<SourceLocation, Found<std::pair<std::string, Point>>> negative_;
  std::map<SourceLocation, Found<CoarseStep>> steps_;
  std::map<const AttributeRule*, std::vector<std::size_t>> doubling_;
};

/// Sets `AttributeRule::doubles`.
void find_doubled_attributes(CompiledModel& model);

/// Texts that are tested or assigned, and that nearly are others.
void warn_of_near_values(const Strata& strata, SlipReporter& reporter, Problems& problems);

/// For fragments that are a frame: what would change when they are written to a shapefile, and built.
void warn_of_frame_columns(const CompiledModel& model, const Plan& plan, const Inventory& inventory,
                           Problems& problems);

}  // namespace pql
