"""The rules of docs/architecture.md that import-linter cannot see."""

import ast
import dis
import importlib
import tomllib
from collections import defaultdict
from pathlib import Path
from types import CodeType, FunctionType

import pytest

import viadom
from viadom.models.operators import DEFINITIONS

ROOT = Path(viadom.__file__).parent
TREES = {path.relative_to(ROOT): ast.parse(path.read_text()) for path in sorted(ROOT.rglob("*.py"))}
PUBLIC = ["", ".levels", ".oracles", ".flat", ".formats", ".generators", ".comparison", ".web"]
LAYERS = tomllib.loads((ROOT.parent / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"][0][
    "layers"
]
#: A package can be handed the objects of those that lie deeper.
DEPTH = {
    package: depth for depth, layer in enumerate(["__init__", *LAYERS]) for package in layer.split(" | ")
}
#: Of named tuples, `os`, `sys` and CPMpy.
FOREIGN = {"_asdict", "_fields", "_replace", "_exit", "_current_frames", "_getframe", "_NumVarImpl"}


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def names_bound_by(node):
    match node:
        case ast.FunctionDef(name=name) | ast.AsyncFunctionDef(name=name) | ast.ClassDef(name=name):
            return [name]
        case (
            ast.keyword(arg=name)
            | ast.Name(id=name, ctx=ast.Store())
            | ast.Attribute(ast.Name("self" | "cls"), name, ast.Store())
        ):
            return [name]
    return []


def package_of(path):
    return path.parts[0].removesuffix(".py")


def is_own_object(node):
    match node:
        case ast.Name("self" | "cls") | ast.Call(ast.Name("super")):
            return True
    return False


def private_reads(tree):
    """Each underscore name that is read or imported, and whether it is read from an object that could be anyone's."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and is_private(node.attr):
            yield node.attr, not is_own_object(node.value)
        elif isinstance(node, ast.ImportFrom):
            yield from ((each.name, False) for each in node.names if is_private(each.name))


def trespasses(trees):
    """The syntax does not say whose object `x` is. So `x._name` needs a name that no deeper package has."""
    packages = defaultdict(set)
    for path, tree in trees.items():
        for node in ast.walk(tree):
            for name in names_bound_by(node):
                packages[name].add(package_of(path))
    found = set()
    for path, tree in trees.items():
        for name, is_of_any_object in private_reads(tree):
            own = package_of(path)
            is_unclear = is_of_any_object and any(DEPTH[other] > DEPTH[own] for other in packages[name])
            if name not in FOREIGN and (is_unclear or own not in packages[name]):
                found.add((str(path), name))
    return sorted(found)


def test_no_package_reads_the_underscore_names_of_another():
    assert trespasses(TREES) == []


def test_a_read_of_the_index_of_a_network_is_found_in_every_other_package():
    packages = {path.parts[0] for path in TREES if len(path.parts) > 1} - {"models"}
    planted = {Path(package, "planted.py"): ast.parse("network._index") for package in packages}
    assert trespasses(TREES | planted) == sorted((str(path), "_index") for path in planted)


def test_nothing_of_the_oracle_contract_is_looked_up_by_a_string():
    declared = {name for name in dir(viadom.Oracle) if not name.endswith("__")} | {"from_options"}
    looked_up = set()
    for path, tree in TREES.items():
        for node in ast.walk(tree):
            match node:
                case ast.Call(ast.Name("getattr" | "hasattr"), [_, ast.Constant(name), *_]):
                    looked_up.add(name)
                case ast.Call(ast.Name("getattr" | "hasattr"), [subject, *_]) if path.parts[0] != "formats":
                    assert "oracle" not in ast.unparse(subject).lower(), path
    assert "__name__" in looked_up
    assert not looked_up & declared


def test_the_command_line_imports_only_what_is_public():
    public = {f"viadom{name}": importlib.import_module(f"viadom{name}").__all__ for name in PUBLIC}
    imports = [
        (node.module, each.name)
        for path, tree in TREES.items()
        for node in ast.walk(tree)
        if path.parts[0] == "cli" and isinstance(node, ast.ImportFrom)
        for each in node.names
        if node.module.startswith("viadom") and not node.module.startswith("viadom.cli")
    ]
    assert len(imports) > 50
    assert [(module, name) for module, name in imports if name not in public.get(module, ())] == []


def reached_from(function):
    """The function, and those of viadom that it calls by name."""
    pending, found = [function], set()
    while pending:
        each = pending.pop()
        if isinstance(each, FunctionType) and each.__module__.startswith("viadom") and each not in found:
            found.add(each)
            codes = [each.__code__]
            for code in codes:
                codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
                pending += [
                    each.__globals__.get(step.argval)
                    for step in dis.get_instructions(code)
                    if step.opname == "LOAD_GLOBAL"
                ]
    return found


@pytest.mark.parametrize("operator", DEFINITIONS)
def test_a_meaning_shares_no_code_with_the_decomposition_that_it_checks(operator):
    decomposition = reached_from(DEFINITIONS[operator].decomposition)
    assert decomposition and not decomposition & reached_from(DEFINITIONS[operator].meaning)


def test_an_unknown_operator_is_refused():
    x = viadom.Variable("x", range(3))
    with pytest.raises(viadom.UnknownNameError, match=r"Unknown operator 'all_diferent'.*'all_different'"):
        viadom.Network([x], [viadom.Expression("all_diferent", (x, 1))])
