#include "values.h"

#include <pybind11/stl.h>

namespace pql::python {
Type type_named(std::string_view name) {
  if (name.starts_with("list<") && name.ends_with('>') && name.size() < 1000)
    return Type::list(type_named(name.substr(5, name.size() - 6)));
  for (const Type type : {Type::boolean(), Type::integer(), Type::number(), Type::string(), Type::curve()}) {
    if (name == type.name()) return type;
  }
  throw Error(ErrorKind::usage, "there is no type " + std::string(name),
              "the types are boolean, integer, number, string, curve and list<...>");
}

Value value_of(py::handle object, Type type) {
  if (object.is_none()) return Value::missing(type);
  switch (type.kind()) {
    case Type::Kind::boolean: return object.cast<bool>();
    case Type::Kind::integer: return object.cast<std::int32_t>();
    case Type::Kind::number: return object.cast<double>();
    case Type::Kind::string: return std::string(py::reinterpret_borrow<py::str>(object));
    default: break;
  }
  if (type == Type::curve()) {
    std::vector<Point> points;
    for (const auto& [x, y] : object.cast<std::vector<std::pair<double, double>>>()) points.push_back({x, y});
    return Value::curve(points);
  }
  std::vector<Value> elements;
  for (const py::handle element : object) elements.push_back(value_of(element, type.element()));
  return Value::list(type.element(), elements);
}

py::object object_of(const Value& value) {
  if (value.is_missing()) return py::none();
  py::list items;
  switch (value.type().kind()) {
    case Type::Kind::boolean: return py::bool_(value.as_boolean());
    case Type::Kind::integer: return py::int_(value.as_integer());
    case Type::Kind::number: return py::float_(value.as_number());
    case Type::Kind::string: return py::str(value.as_string());
    case Type::Kind::curve:
      for (const Point point : value.as_curve()) items.append(py::make_tuple(point.x, point.y));
      break;
    case Type::Kind::list:
      for (const Value& element : value.as_list()) items.append(object_of(element));
  }
  return items;
}

}  // namespace pql::python
