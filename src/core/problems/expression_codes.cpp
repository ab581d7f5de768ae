#include "core/problems/codes.h"

namespace pql {

std::vector<ProblemInfo> expression_codes() {
  using enum Severity;
  using enum ErrorKind;
  return {};
}

}  // namespace pql
