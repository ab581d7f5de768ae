#include "table/io/new_folders.h"

#include "core/os.h"
#include "core/problems/problem.h"

namespace pql {

NewFolders::~NewFolders() { std::for_each(made_.rbegin(), made_.rend(), os::remove_folder); }

void NewFolders::make(std::string_view folder) {
  for (std::size_t end = folder.find_first_of(os::separators(), os::root_of(folder).size());
       end != std::string_view::npos; end = folder.find_first_of(os::separators(), end + 1)) {
    const std::string path(folder.substr(0, end));
    if (os::is_directory(path)) continue;
    if (os::exists(path))
      throw Problem("cannot-write", "cannot write into " + path + ": it is no folder", "name a folder").at({path});
    os::make_folder(path);
    made_.push_back(path);
  }
}

}  // namespace pql
