"""The habits that keep the source plain, and that no rule of the linter covers."""

import ast

import pytest

from tests.support import ROOT

SOURCES = sorted((ROOT / "src/modalshift").rglob("*.py"))
SEQUENCES = ast.List | ast.Tuple | ast.JoinedStr


def is_sequence(node):
    is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
    return is_text or isinstance(node, SEQUENCES)


def is_flag(node):
    if isinstance(node, ast.Call):
        return getattr(node.func, "id", "") in ("bool", "any", "all")
    is_negation = isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)
    name = getattr(node, "id", "") or getattr(node, "attr", "")
    is_named_so = name.lstrip("_").startswith(("is_", "has_"))
    return is_negation or is_named_so or isinstance(node, ast.Compare | ast.BoolOp)


def is_swap(node):
    targets = sorted(map(ast.unparse, node.targets[0].elts))
    return targets == sorted(map(ast.unparse, node.value.elts))


def fault_in(node):
    match node:
        case ast.Assign(targets=[ast.Tuple()], value=ast.Tuple()) if not is_swap(node):
            return "one assignment a line"
        case ast.BinOp(op=ast.Mult()) if is_sequence(node.left) and is_flag(node.right):
            return "an if, in place of a product with a flag"
        case ast.For(iter=ast.IfExp()) | ast.comprehension(iter=ast.IfExp()):
            return "an if around the loop"
        case ast.IfExp(orelse=ast.IfExp()) | ast.IfExp(body=ast.IfExp()):
            return "an if statement, in place of nested conditions"
        case ast.Starred(value=ast.Tuple()):
            return "named fields, in place of packed tuples"
    return None


def faults_in(source):
    found = [(node, fault_in(node)) for node in ast.walk(ast.parse(source))]
    return [f"line {getattr(node, 'iter', node).lineno}: {fault}" for node, fault in found if fault]


@pytest.mark.parametrize(
    "source",
    [
        "a, b = 1, 2",
        "'s' * (n > 1)",
        "for x in xs if ok else (): pass",
        "a if b else c if d else e",
        "f(*(1, 2), 3)",
    ],
)
def test_a_dense_line_is_found(source):
    assert len(faults_in(source)) == 1


def test_the_source_has_no_dense_line():
    faults = []
    for path in SOURCES:
        source = path.read_text(encoding="utf-8")
        faults += [f"{path.relative_to(ROOT)}, {fault}" for fault in faults_in(source)]
    assert faults == []
