"""The audit of a `.drv` file, against that of one which is a tenth as long."""

from tests.benchmarks.processes import DERIVE, costs

CLASSES = "class B { int f; }\nclass C { B f1; B f2; }\n"

_MISTAKE = """\
x{n} :{{a}} C, y :{{res}} B ⊢ x{n}.f1 = y; new C(y, y) : C   by t-block
  x{n} :{{res}} C, y :{{res}} B ⊢ x{n}.f1 = y : B
  y :{{res}} B ⊢ new C(y, y) : C   by t-new
    ...
"""
_STEP = """\
let e{n} = y.f = {n}; e{m}
let D{n} = Γ ⊢ e{n} : B   by t-block
  y :{{ℓ}} B ⊢ y.f = {n} : int   by t-field-assign
    Γ ⊢ y : B   by t-var
    ⊢ {n} : int   by t-const
  D{m}
"""
_START = "let Γ = y :{res} B\nlet e0 = y\nlet D0 = Γ ⊢ y : B   by t-var\n"


def mistakes(n):
    return "".join(_MISTAKE.format(n=i) for i in range(n))


def deep(n):
    return _START + "".join(_STEP.format(n=i, m=i - 1) for i in range(1, n))


def unproved(n):
    """One long judgement, which only the search derives."""
    return f"c :{{ℓ}} caps B, y :{{k}} B ⊢ {'y.f = 1; ' * n}c : read B\n"


def claims(n):
    """An equation and a reduction for each of n variables."""
    equation = "{{ℓ}} × (x{n} :{{res}} B) + y :{{ℓ}} B = x{n} :{{ℓ}} B, y :{{ℓ}} B\n"
    reduction = "new B({n}).f | ∅ →* {n} | {{w ↦ [{n}]^B}}\n"
    return "".join((equation + reduction).format(n=i) for i in range(n))


def measure(folder):
    for shape, n, status in (
        (mistakes, 2000, 1),
        (deep, 3000, 0),
        (unproved, 5000, 0),
        (claims, 2000, 0),
    ):
        paths = [folder / f"{shape.__name__}-{size}.drv" for size in (n // 10, n)]
        for path, size in zip(paths, (n // 10, n), strict=True):
            path.write_text(CLASSES + shape(size), encoding="utf-8")
        small, large = costs([[*DERIVE, "audit", path] for path in paths], 2, status)
        label = f"audit a .drv file, {shape.__name__} {n} ÷ {n // 10}"
        yield f"{label}: time", large.seconds / small.seconds, 15
        yield f"{label}: memory", large.memory / small.memory, 15
