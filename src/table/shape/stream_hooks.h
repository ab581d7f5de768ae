#pragma once

#include <shapefil.h>

#include <cstdint>
#include <exception>
#include <string>

#include "core/os.h"

namespace pql {

/// Lets shapelib use two open files instead of paths, so that it can write files that have no name yet, and so that a
/// full disk is noticed.
class StreamHooks {
 public:
  StreamHooks(os::File& shp, os::File& shx) : streams_{{&shp, this}, {&shx, this}} {}
  StreamHooks(const StreamHooks&) = delete;
  StreamHooks& operator=(const StreamHooks&) = delete;

  /// shapelib's hooks are given nothing but a file name, so this one carries the object's address.
  std::string layer_name();
  SAHooks* hooks();
  /// No exception may pass through C, so a failure waits here.
  void rethrow_failure() const;

 private:
  struct Stream {
    os::File* file;
    StreamHooks* owner;
    std::uint64_t position = 0;
  };

  static SAFile open(const char* name, const char* access);
  template <class Transfer>
  static SAOffset transfer(SAFile handle, SAOffset size, Transfer bytes_moved);

  Stream streams_[2];
  SAHooks hooks_{};
  std::exception_ptr failure_;
};

}  // namespace pql
