#pragma once

#include "model/eval/attributes.h"
#include "model/label_filter.h"
#include "model/views/story_text.h"
#include "model/views/words.h"

namespace pql {

/// Tells a stratum's features or a treatment's products, with their values and what adds up to each.
class LabelTeller {
 public:
  /// With a `pattern`, only the labels in which it is found are told, and none are folded.
  LabelTeller(const std::string& pattern, StoryText& text) : text_(text), filter_(pattern, option("label")) {}

  void tell(int depth, std::string_view kind, const std::vector<LabelledCurve>& all, double age);

 private:
  void tell_run(int depth, LikeLabels group, std::span<const LabelledCurve* const> curves, double age);
  void tell_label(int depth, const LabelledCurve& curve, double age);

  StoryText& text_;
  LabelFilter filter_;
};

}  // namespace pql
