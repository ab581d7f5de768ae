// Which of the compiled forms of a vector kernel runs.
//
// Highway's own dispatch lives in libhwy.so, which in Debian 12 calibrates a timer for 6 ms when it is loaded: several
// times the rest of a short run. So only Highway's headers are used, and the choice is made here.
#pragma once

#include <algorithm>
#include <string_view>
#include <vector>

namespace pql {

/// The last runs the kernels of `avx512`, but the CSV scanner uses one instruction more.
enum class InstructionSet { baseline, sse4, avx2, avx512, avx512vbmi2 };

std::string_view name_of(InstructionSet set);

/// Those that this processor has, slowest first.
std::vector<InstructionSet> supported_instruction_sets();

/// The fastest supported one, or the slower one that the environment variable PQL_INSTRUCTION_SET names.
InstructionSet best_instruction_set();

}  // namespace pql

/// The instance of `function` that hwy/foreach_target.h compiled for `set`.
#define PQL_DISPATCH(set, function)                                                               \
  (*pql::choose_compiled<decltype(&HWY_STATIC_DISPATCH(function))>(                               \
      set, {&HWY_STATIC_DISPATCH(function), HWY_CHOOSE_SSE4(function), HWY_CHOOSE_AVX2(function), \
            HWY_CHOOSE_AVX3(function)}))

namespace pql {

template <class Function>
Function choose_compiled(InstructionSet set, const Function (&compiled)[4]) {
  const Function chosen = compiled[static_cast<int>(std::min(set, InstructionSet::avx512))];
  return chosen != nullptr ? chosen : compiled[0];
}

}  // namespace pql
