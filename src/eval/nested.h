// Source that is compiled and run while another expression is being evaluated.
#pragma once

#include <memory>
#include <string_view>

#include "functions/descriptor.h"

namespace pql {

/// What a call knows, when it is checked, about the source that it will be given.
struct NestedSite {
  /// `names` must not change later, as the scope of a query does with each added column.
  NestedSite(const CallSite& site, Scope names)
      : scope(std::make_shared<const Scope>(std::move(names))),
        nesting(site.compiler.nesting()),
        random_stream(site.build.next_random_stream()) {}

  std::shared_ptr<const Program> compile(std::string_view source, std::shared_ptr<const Scope> over,
                                         std::vector<Type> types = {}) const;

  /// `made` as a cache entry. It holds on to `scope`, whose address marks this site's entries and must not be reused.
  TextCache::Entry cached(const std::shared_ptr<const void>& made) const {
    return {std::make_shared<std::pair<TextCache::Entry, TextCache::Entry>>(made, scope), made.get()};
  }

  std::shared_ptr<const Scope> scope;
  int nesting;
  std::uint64_t random_stream;
};

/// Runs `program` inside `call`. The result is copied, so it outlives the program.
Datum evaluate_nested(const Call& call, const Program& program, List row);

/// While a row runs, any fault in a computed string is a fault of that row.
template <class Make>
auto as_evaluation(Make make) {
  try {
    return make();
  } catch (Error& error) {
    if (error.kind != ErrorKind::limit) change_kind(error, ErrorKind::evaluation);
    throw;
  }
}

Family source_functions();
Family table_functions();
Function table_curve_function();

}  // namespace pql
