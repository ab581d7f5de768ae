#include "table/io/destination.h"

namespace pql {

Destination::Destination(const WriterSetup& setup) : setup_(setup) {
  const Output& output = setup.output;
  if (output.path.empty() && !output.write)
    throw Error(ErrorKind::usage, "the output has neither a path nor a function to write with");
  if (!output.path.empty() && !os::is_stream(output.path)) file_.emplace(output.path);
}

void Destination::write(std::string_view bytes) {
  if (file_) return file_->file().write(bytes);
  if (!is_released_ && held_.size() + bytes.size() <= setup_.held_bytes) {
    held_ += bytes;
    return;
  }
  if (!is_released_) {
    setup_.before_release();
    is_released_ = true;
    release(std::exchange(held_, {}));
  }
  release(bytes);
}

void Destination::release(std::string_view bytes) {
  if (setup_.output.path.empty()) return setup_.output.write(bytes);
  if (!device_) device_ = os::File::open_stream(setup_.output.path);
  device_->write(bytes);
}

void Destination::commit() {
  if (!file_) return release(held_);
  os::Replacement* const files[] = {&*file_};
  os::Replacement::commit(files);
}

}  // namespace pql
