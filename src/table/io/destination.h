#pragma once

#include <optional>
#include <string>

#include "core/os.h"
#include "table/writer.h"

namespace pql {

/// Where a text format's bytes go. A file is replaced only by `commit`. The start of a stream is held back, so a short
/// result that fails prints nothing, and needs no pass of its own to make the types certain.
class Destination {
 public:
  explicit Destination(const WriterSetup& setup);

  void write(std::string_view bytes);
  void commit();

 private:
  const WriterSetup& setup_;
  std::optional<os::Replacement> file_;
  /// Where a stream goes.
  std::function<void(std::string_view)> release_;
  /// The whole stream, when it waits for a delivery.
  std::optional<Spool> waiting_;
  std::string held_;
  bool is_released_ = false;
};

}  // namespace pql
