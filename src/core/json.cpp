#include "core/json.h"

namespace pql {

std::string json_object(std::span<const JsonMember> members) {
  std::string json = "{";
  for (const auto& [name, value] : members)
    json.append(json.size() > 1 ? ", " : "").append(json_string(name)).append(": ").append(value);
  return json + "}";
}

}  // namespace pql
