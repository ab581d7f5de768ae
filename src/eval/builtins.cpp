#include "eval/builtins.h"

#include "eval/nested.h"

namespace pql {

const Library& builtins() {
  static const Library library([] {
    std::vector<Family> families;
    for (const auto family :
         {arithmetic_operators, comparison_operators, logic_operators, number_functions, conversion_functions,
          string_functions, pattern_functions, control_functions, source_functions, context_functions, list_functions,
          lookup_functions, table_functions, curve_functions, model_functions}) {
      families.push_back(family());
    }
    return families;
  }());
  return library;
}

}  // namespace pql
