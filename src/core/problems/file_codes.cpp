#include "core/problems/codes.h"

namespace pql {

std::vector<ProblemInfo> file_codes() {
  using enum Severity;
  using enum ErrorKind;
  return {};
}

}  // namespace pql
