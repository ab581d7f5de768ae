#include "core/problems/codes.h"

namespace pql {

std::vector<ProblemInfo> expression_codes() {
  using enum Severity;
  using enum ErrorKind;
  return {
      {"unknown-column", error, name, "An expression names a column or a constant that does not exist.",
       "pql eval AGE"},
      {"unknown-function", error, name, "An expression calls a function that does not exist.",
       R"sh(pql eval "len('SB')")sh"},
      {"column-case", warning, type,
       "A name differs from a column's only in letter case or in the blanks around it. pql uses that column, but "
       "Patchworks would refuse the name.",
       "printf 'AGE\\n80\\n' > stands.csv\n"
       "pql query stands.csv --where 'age > 60'"},
  };
}

}  // namespace pql
