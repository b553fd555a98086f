"""The rules of docs/architecture.md that import-linter cannot see."""

import ast
import dis
import importlib
from collections import defaultdict
from pathlib import Path
from types import CodeType, FunctionType

import pytest

import viadom
from viadom.models.operators import DEFINITIONS

ROOT = Path(viadom.__file__).parent
TREES = {path.relative_to(ROOT): ast.parse(path.read_text()) for path in sorted(ROOT.rglob("*.py"))}
PUBLIC = ["", ".levels", ".oracles", ".flat", ".formats", ".generators", ".comparison", ".web"]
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


def test_no_package_reads_the_underscore_names_of_another():
    bound, used = defaultdict(set), set()
    for path, tree in TREES.items():
        for node in ast.walk(tree):
            bound[path.parts[0]].update(names_bound_by(node))
            if isinstance(node, ast.Attribute) and is_private(node.attr):
                used.add((path, node.attr))
            elif isinstance(node, ast.ImportFrom):
                used.update((path, each.name) for each in node.names if is_private(each.name))
    assert len(used) > 500
    assert [(path, name) for path, name in used if name not in bound[path.parts[0]] | FOREIGN] == []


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
