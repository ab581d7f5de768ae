#include "table/io/destination.h"

namespace pql {
namespace {

/// A device is opened only when there is something for it.
std::function<void(std::string_view)> stream_writer(const Output& output) {
  if (output.path.empty()) return [&output](std::string_view bytes) { output.write(bytes); };
  return [path = output.path, device = std::optional<os::File>()](std::string_view bytes) mutable {
    if (!device) device = os::File::open_stream(path);
    device->write(bytes);
  };
}

}  // namespace

Destination::Destination(const WriterSetup& setup) : setup_(setup), release_(stream_writer(setup.output)) {
  const Output& output = setup.output;
  if (output.path.empty() && !output.write)
    throw Error(ErrorKind::usage, "the output has neither a path nor a function to write with");
  if (!output.path.empty() && !os::is_stream(output.path)) {
    file_.emplace(output.path);
  } else if (setup.delivery != nullptr) {
    waiting_.emplace(setup.held_bytes);
  }
}

void Destination::write(std::string_view bytes) {
  if (file_) return file_->file().write(bytes);
  if (waiting_) return waiting_->add(bytes);
  if (!is_released_ && held_.size() + bytes.size() <= setup_.held_bytes) {
    held_ += bytes;
    return;
  }
  if (!is_released_) {
    setup_.before_release();
    is_released_ = true;
    release_(std::exchange(held_, {}));
  }
  release_(bytes);
}

void Destination::commit() {
  if (file_) return replace_or_leave(setup_.delivery, {*file_});
  if (!waiting_) return release_(held_);
  *setup_.delivery = {.files = {}, .stale = {}, .stream = std::move(waiting_), .write_to_stream = release_};
}

}  // namespace pql
