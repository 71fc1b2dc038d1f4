"""Usage: record_api.py FOLDER > api.rs

Turns the rustdoc JSON of a release's crates into a program that uses all of their public items.
"""

import re
import sys
from collections import Counter
from pathlib import Path

from rustdoc import Crate, Speller, Unnameable, kind_of

# A new configuration key may add a field to these, if they have `Default` or a constructor.
SETTINGS = re.compile(r"^gratdiff::config::|(Settings|Options|Args|Limits|Scenario)$")
# Unstable, or not meant to be named.
UNPROMISED_TRAITS = re.compile(
    "Freeze|Unpin|UnwindSafe|Structural|Drop|Args$|FromArgMatches"
)


def without_impl(speller, spec, name, parameters):
    """An argument's type with `impl Trait` replaced by a new type parameter."""
    match next(iter(spec.items())):
        case "impl_trait", bounds:
            text = speller.bounds(bounds)
            lasting = text if "Fn" in text else re.sub("&(?!')", "&'static ", text)
            parameters.append(f"{name}: {lasting}")
            return {"generic": name}
        case "borrowed_ref", reference:
            target = without_impl(speller, reference["type"], name, parameters)
            return {"borrowed_ref": {**reference, "type": target}}
        case "slice", element:
            return {"slice": without_impl(speller, element, name, parameters)}
    return spec


def call(speller, path, function, outer=None):
    """Calls a function with arguments of the released types, and takes the released result."""
    try:
        parameters = speller.parameters(outer) if outer else []
        named = speller.parameters(function["generics"])
        parameters += named
        arguments = []
        for place, (_, spec) in enumerate(function["sig"]["inputs"]):
            arguments.append(
                speller.value(without_impl(speller, spec, f"A{place}", parameters))
            )
    except Unnameable:
        return f"// Its bounds cannot be spelled: {path}"
    if named:
        path += f"::<{', '.join(one.split(':')[0] for one in named)}>"
    called = f"{path}({', '.join(arguments)})"
    if function["header"]["is_async"]:
        called = f"awaited({called})"
    line = f"let _: {speller.inferred(function['sig']['output'])} = {called};"
    return (
        f"{{ fn with<{', '.join(parameters)}>() {{ {line} }} }}" if parameters else line
    )


def fields(crate, shape):
    """The public fields of a struct or variant by name, and whether they are all of them."""
    if not isinstance(shape, dict):
        return {}, True
    if "tuple" in shape:
        numbered = {
            str(place): number for place, number in enumerate(shape["tuple"]) if number
        }
        whole = all(shape["tuple"])
    else:
        (named,) = shape.values()
        numbered = {crate.item(number)["name"]: number for number in named["fields"]}
        whole = not named["has_stripped_fields"]
    return {
        name: crate.item(one)["inner"]["struct_field"] for name, one in numbered.items()
    }, whole


def literal(speller, name, public):
    return f"let _ = {name} {{ {', '.join(f'{key}: {speller.value(spec)}' for key, spec in public.items())} }};"


def uses_of_type(crate, names, path, item):
    kind, inner = kind_of(item)
    name = names[crate.origin(item["id"])]
    generic = [
        one["name"] for one in inner["generics"]["params"] if "type" in one["kind"]
    ]
    speller = Speller(crate, names, name)
    lines, traits, constructible = [], [], False
    for block in (crate.item(number)["inner"]["impl"] for number in inner["impls"]):
        if block["for"].get("resolved_path", {}).get("id") != item["id"]:
            continue
        own = Speller(crate, names, speller.inferred(block["for"]))
        if not block["trait"]:
            for member in map(crate.item, block["items"]):
                what, detail = kind_of(member)
                target = f"{own.own.replace('<', '::<', 1)}::{member['name']}"
                if what == "function":
                    constructible |= all(
                        key != "self" for key, _ in detail["sig"]["inputs"]
                    )
                    lines.append(call(own, target, detail, block["generics"]))
                else:
                    lines.append(f"let _: {own.inferred(detail['type'])} = {target};")
        elif not block["blanket_impl"] and not block["is_negative"]:
            constructible |= block["trait"]["path"] in ("Default", "FromArgMatches")
            if (
                not UNPROMISED_TRAITS.search(block["trait"]["path"])
                and not block["generics"]["params"][1:]
            ):
                try:
                    traits.append(own.path(block["trait"]))
                except Unnameable:
                    continue
    if traits and not inner["generics"]["params"]:
        lines.append(f"implements!({name}: {' + '.join(sorted(set(traits)))});")
    closed = "non_exhaustive" not in item["attrs"]
    own_lines = []
    if kind == "enum":
        variants = [crate.item(number) for number in inner["variants"]]
        for variant in variants:
            if public := fields(crate, variant["inner"]["variant"]["kind"])[0]:
                own_lines.append(literal(speller, f"{name}::{variant['name']}", public))
        arms = [f"{name}::{variant['name']} {{ .. }}" for variant in variants] + [
            "_"
        ] * (not closed)
        own_lines.append(
            f"match any::<{name}{spelled(generic)}>() {{ {' | '.join(arms)} => () }}"
        )
    else:
        public, whole = fields(crate, inner["kind"])
        if whole and closed and not (constructible and SETTINGS.search(path)):
            own_lines.append(literal(speller, name, public))
        elif public:
            types = "".join(f"{speller.inferred(spec)}, " for spec in public.values())
            values = "".join(f"it.{key}, " for key in public)
            own_lines.append(
                f"let it = any::<{name}{spelled(generic)}>(); let _: ({types}) = ({values});"
            )
    if generic and own_lines:
        parameters = ", ".join(speller.parameters(inner["generics"]))
        own_lines = [f"{{ fn with<{parameters}>() {{ {' '.join(own_lines)} }} }}"]
    return own_lines + lines


def spelled(parameters):
    return f"<{', '.join(parameters)}>" if parameters else ""


def uses(crate, names, path, item):
    speller = Speller(crate, names)
    match kind_of(item):
        case "struct" | "enum", _:
            return uses_of_type(crate, names, path, item)
        case "function", function:
            return [call(speller, path, function)]
        case "constant", constant:
            return [f"let _: {speller.inferred(constant['type'])} = {path};"]
    return []


def main():
    crates = [Crate(file) for file in sorted(Path(sys.argv[1]).glob("gratdiff*.json"))]
    crates = [
        crate
        for crate in crates
        if not re.search("harness|testkit", crate.public[0][0])
    ]
    # Each item under its shortest path, and under its bare name where no other has that.
    shortest = {}
    for crate in crates:
        for path, number in sorted(
            crate.public, key=lambda found: found[0].count("::")
        ):
            if crate.item(number):
                shortest.setdefault(
                    crate.origin(number), (path, crate, crate.item(number))
                )
    counts = Counter(origin[-1] for origin in shortest)
    is_bare = lambda name: counts[name] == 1 and re.match("[A-Z][a-z]", name)
    names = {
        origin: origin[-1] if is_bare(origin[-1]) else found[0]
        for origin, found in shortest.items()
    }
    imported = {
        found[0]: origin[-1]
        for origin, found in shortest.items()
        if is_bare(origin[-1])
    }

    print(
        "// Written by record_api.py. It is compiled, never run, and never renewed.\n"
    )
    modules = {}
    for path, _ in (found for crate in crates for found in crate.public):
        module, name = path.rsplit("::", 1)
        alias = imported.get(path, "_")
        modules.setdefault(module, []).append(
            name if alias == name else f"{name} as {alias}"
        )
    for module, members in modules.items():
        print(f"use {module}::{{{', '.join(members)}}};")
    bodies = {}
    for path, crate, item in sorted(shortest.values(), key=lambda found: found[0]):
        bodies.setdefault(path.rsplit("::", 1)[0], []).extend(
            uses(crate, names, path, item)
        )
    for module, lines in bodies.items():
        if lines:
            print(
                f"\nfn {module.replace('::', '_')}() {{",
                *(f"    {line}" for line in lines),
                "}",
                sep="\n",
            )


main()
