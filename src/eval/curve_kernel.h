#pragma once

#include "eval/kernels.h"
#include "eval/simd_kernels.h"

namespace pql {

/// `lookupcurve`, for the curves that are the call's first argument.
void look_up_curves(const BatchCall& call, Lanes64<double> x, double* y);

}  // namespace pql
