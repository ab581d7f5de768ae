#include "table/io/delivery.h"

namespace pql {

void Delivery::replace_files(std::span<Delivery* const> all) {
  std::vector<os::Replacement*> files;
  std::vector<std::string> stale;
  for (Delivery* const delivery : all) {
    for (os::Replacement& file : delivery->files) files.push_back(&file);
    stale.insert(stale.end(), delivery->stale.begin(), delivery->stale.end());
  }
  if (!files.empty()) os::Replacement::commit(files, stale);
}

void Delivery::release_stream() const {
  Bytes chunk;
  for (std::size_t i = 0; stream && i < stream->chunk_count(); ++i) {
    stream->read(i, chunk);
    write_to_stream(chunk.view());
  }
}

void replace_or_leave(Delivery* delivery, std::vector<os::Replacement> files, std::vector<std::string> stale) {
  Delivery finished{std::move(files), std::move(stale)};
  if (delivery != nullptr) {
    *delivery = std::move(finished);
  } else {
    Delivery::replace_files(std::array{&finished});
  }
}

}  // namespace pql
