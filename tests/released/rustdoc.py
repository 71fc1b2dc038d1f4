"""Reads rustdoc's JSON, and spells the types in it as a user would."""

import json
import re

FORMAT_VERSION = 57
# Other crates' items are taken from the crate's root, but for these.
FOREIGN = {
    "Deserialize": "serde::de::DeserializeOwned",
    "DeserializeOwned": "serde::de::DeserializeOwned",
    "Serialize": "serde::Serialize",
    "CancellationToken": "tokio_util::sync::CancellationToken",
}
NAMEABLE = {"anyhow", "bytes", "nalgebra"}
PRELUDE = re.compile(
    r"std::(option::Option|result::Result|vec::Vec|string::String|boxed::Box|clone::Clone"
    r"|default::Default|(marker|cmp|convert|iter)::\w+|ops::Fn\w*)$"
)


class Unnameable(Exception):
    """A user's program cannot spell this."""


def kind_of(item):
    return next(iter(item["inner"].items()))


class Crate:
    def __init__(self, file):
        self.json = json.loads(file.read_text())
        assert self.json["format_version"] == FORMAT_VERSION, (
            f"{file} has another layout"
        )
        root = self.item(self.json["root"])
        self.public = sorted(self.walk(root, root["name"]), key=lambda found: found[0])

    def item(self, number):
        return self.json["index"].get(str(number))

    def origin(self, number):
        return tuple(self.json["paths"][str(number)]["path"])

    def walk(self, module, prefix):
        """Every public path below a module, with the number of its item."""
        for item in map(self.item, module["inner"]["module"]["items"]):
            kind, inner = kind_of(item)
            name, number = (
                (inner["name"], inner["id"])
                if kind == "use"
                else (item["name"], item["id"])
            )
            if kind == "use" and inner["is_glob"]:
                yield from self.walk(self.item(number), prefix)
                continue
            yield f"{prefix}::{name}", number
            if kind == "module":
                yield from self.walk(item, f"{prefix}::{name}")


class Speller:
    """Spells rustdoc's types as a user would. Lifetimes are left to inference."""

    def __init__(self, crate, names, own=None):
        self.crate, self.names, self.own = crate, names, own

    def name(self, number):
        origin = self.crate.origin(number)
        if origin in self.names:
            return self.names[origin]
        if origin[0] in ("core", "alloc", "std"):
            path = f"std::{origin[1]}::{origin[-1]}"
            return origin[-1] if PRELUDE.match(path) else path
        if origin[0] in NAMEABLE:
            return f"{origin[0]}::{origin[-1]}"
        if origin[-1] in FOREIGN:
            return FOREIGN[origin[-1]]
        raise Unnameable

    def path(self, path):
        name, arguments = self.name(path["id"]), path["args"] or {}
        if call := arguments.get("parenthesized"):
            return f"{name}({', '.join(map(self.type, call['inputs']))}) -> {self.type(call['output'])}"
        angled = arguments.get("angle_bracketed", {"args": [], "constraints": []})
        parts = [self.type(one["type"]) for one in angled["args"] if "type" in one]
        parts += [one["const"]["expr"] for one in angled["args"] if "const" in one]
        for one in angled["constraints"]:
            bound = one["binding"]["equality"]["type"]
            if "impl_trait" in bound:
                parts.append(f"{one['name']}: {self.bounds(bound['impl_trait'])}")
            else:
                parts.append(f"{one['name']} = {self.type(bound)}")
        return f"{name}<{', '.join(parts)}>" if parts else name

    def bounds(self, bounds):
        traits = [one["trait_bound"] for one in bounds if "trait_bound" in one]
        spelled = [
            self.path(one["trait"]) for one in traits if one["modifier"] == "none"
        ]
        return " + ".join([*spelled, "'static"])

    def type(self, spec):
        match next(iter((spec or {"tuple": []}).items())):
            case "resolved_path", path:
                return self.path(path)
            case "generic", "Self":
                return self.own
            case "generic" | "primitive", name:
                return name
            case "borrowed_ref", {
                "lifetime": lifetime,
                "is_mutable": mutable,
                "type": target,
            }:
                lasting = "'static " * (lifetime == "'static")
                return f"&{lasting}{'mut ' * mutable}{self.type(target)}"
            case "slice", element:
                return f"[{self.type(element)}]"
            case "array", {"type": element, "len": length} if length.isdigit():
                return f"[{self.type(element)}; {length}]"
            case "tuple", parts:
                return f"({', '.join(map(self.type, parts))}{',' * (len(parts) == 1)})"
            case "dyn_trait", {"traits": [only]}:
                return f"dyn {self.path(only['trait'])}"
        raise Unnameable

    def inferred(self, spec):
        try:
            return self.type(spec)
        except Unnameable:
            return "_"

    def value(self, spec):
        return f"any::<{self.inferred(spec)}>()"

    def parameters(self, generics):
        """The named type parameters with their bounds."""
        if generics["where_predicates"]:
            raise Unnameable
        types = [(one["name"], one["kind"].get("type")) for one in generics["params"]]
        return [
            f"{name}: {self.bounds(of['bounds'])}"
            for name, of in types
            if of and not of["is_synthetic"]
        ]
