#include "table/io/spool.h"

namespace pql {

void Spool::add(std::string_view chunk) {
  if (!file_ && chunk.size() > memory_bytes_ - held_.size()) file_ = os::File::temporary();
  file_ ? file_->write(chunk) : held_.append(chunk);
  ends_.push_back(size() + chunk.size());
}

void Spool::read(std::size_t chunk, Bytes& out) const {
  const std::uint64_t start = ends_[chunk];
  const std::size_t size = ends_[chunk + 1] - start;
  out.clear();
  if (!file_ || start < held_.size()) return out.append(held_.view().substr(start, size));
  file_->read_at(start - held_.size(), {out.resize(size), size});
}

}  // namespace pql
