#include "query/doubts/warning_log.h"

#include "core/problems/problem.h"
#include "pql/problems.h"

namespace pql {

void WarningLog::throw_if_denied(const std::vector<Diagnostic>& about_file) const {
  if (!options_.strict && options_.deny.empty()) return;
  // The host hears of the others first. So where every case is listed, the last is thrown, and they stay in order.
  const Diagnostic* denied = nullptr;
  for (const std::vector<Diagnostic>* warnings : {&about_file, &waiting_}) {
    for (const Diagnostic& warning : *warnings) {
      if (severity_under(warning, options_) == Severity::error && (denied == nullptr || !options_.fold))
        denied = &warning;
    }
  }
  if (denied != nullptr) report_warning(*denied, options_);
}

void WarningLog::report(const std::vector<Diagnostic>& about_file, const Error* failure) {
  std::vector<Diagnostic> all = about_file;
  std::ranges::move(waiting_, std::back_inserter(all));
  waiting_.clear();
  for (Diagnostic& warning : all) {
    const bool is_the_failure =
        failure != nullptr && failure->message == warning.message && failure->source == warning.source;
    const std::optional<Severity> severity = severity_under(warning, options_);
    if (is_the_failure || !severity || !options_.on_warning) continue;
    warning.severity = *severity;
    if (!warning.source.empty() || reported_.insert(warning.message).second) options_.on_warning(warning);
  }
}

}  // namespace pql
