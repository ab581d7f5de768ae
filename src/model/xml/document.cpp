#include "model/xml/document.h"

#include "model/checks/structure.h"

namespace pql {

Document::Document(const ModelSource& source, const ModelOptions& options)
    : problems(options.reading), files(source, options.allowed_folders, problems) {
  problems.attempt([&] {
    xml = read_xml(files, problems, Heartbeat(options.reading, 0));
    check_structure(xml, problems);
  });
}

}  // namespace pql
