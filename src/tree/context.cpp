#include "tree/context.h"

#include "core/text.h"

namespace pql {

const TextCache::Entry& TextCache::remember(std::string&& key, Entry&& entry) {
  constexpr std::size_t most_entries = 1024;
  constexpr std::size_t most_bytes = 1 << 18;
  if (recent_.size() >= most_entries || (recent_.size() >= 2 && recent_bytes_ > most_bytes)) {
    older_ = std::move(recent_);
    recent_.clear();
    recent_bytes_ = 0;
  }
  recent_bytes_ += key.size();
  return recent_.try_emplace(std::move(key), std::move(entry)).first->second;
}

void Call::refuse_size() const {
  throw Error(ErrorKind::limit,
              "a computed string or list passes the limit of " + size_text(context.limits.string_bytes));
}

void fail(std::string message, Wording hint) {
  throw Problem("evaluation-failed", std::move(message), std::move(hint));
}

}  // namespace pql
