#include "core/problems/codes.h"

namespace pql {

std::vector<ProblemInfo> model_codes() {
  using enum Severity;
  using enum ErrorKind;
  return {};
}

}  // namespace pql
