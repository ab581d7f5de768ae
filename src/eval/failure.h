#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "tree/program.h"

namespace pql {

/// Points an error at the call that raised it, and adds the row and the values of the columns inside that call.
void describe_failure(Error& error, const Program& program, const Node& call, std::int64_t row,
                      const std::function<std::optional<Datum>(std::size_t column)>& value_of);

}  // namespace pql
