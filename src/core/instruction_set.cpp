#include "core/instruction_set.h"

#include "core/os.h"

namespace pql {

std::string_view name_of(InstructionSet set) {
  static constexpr std::string_view names[] = {"baseline", "sse4", "avx2", "avx512", "avx512vbmi2"};
  return names[static_cast<int>(set)];
}

std::vector<InstructionSet> supported_instruction_sets() {
  std::vector<InstructionSet> sets{InstructionSet::baseline};
#if defined(__x86_64__)
  // What hwy/ops/set_macros-inl.h asks of each target.
  if (!(__builtin_cpu_supports("sse4.2") && __builtin_cpu_supports("pclmul") && __builtin_cpu_supports("aes"))) {
    return sets;
  }
  sets.push_back(InstructionSet::sse4);
  if (!(__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("fma"))) return sets;
  sets.push_back(InstructionSet::avx2);
  if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw")) {
    sets.push_back(InstructionSet::avx512);
    if (__builtin_cpu_supports("avx512vbmi2")) sets.push_back(InstructionSet::avx512vbmi2);
  }
#endif
  return sets;
}

InstructionSet best_instruction_set() {
  static const InstructionSet best = [] {
    const std::vector<InstructionSet> sets = supported_instruction_sets();
    const std::optional<std::string> asked = os::environment_variable("PQL_INSTRUCTION_SET");
    for (const InstructionSet set : sets) {
      if (asked == name_of(set)) return set;
    }
    return sets.back();
  }();
  return best;
}

}  // namespace pql
