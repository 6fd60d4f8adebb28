"""Large well-typed programs of five shapes, for tests of depth and for the benchmarks."""

_PRELUDE = "class B { int f; }\nclass N { B v; N next; }\n"

_CLASS = """\
class K{i} {{
  B a; B b;
  K{i} copy[read]() {{ new K{i}(new B(this.a.f), new B(this.b.f)) }}
  B keep(B b) {{ this.b = b; {kept} }}
  caps K{i} fresh(B b) {{ B z = new B(b.f + 1); this.keep(b); new K{i}(z, z) }}
  imm K{i} frozen[read]() {{ if (this.a.f < 0) new K{i}(new B(0), new B(0)) else this.copy() }}
}}"""


def _program(*lines):
    return _PRELUDE + "\n".join(lines) + "\n"


def classes(n):
    """Small classes, each of which calls the one before."""
    kept = ["b", *(f"new K{i}(this.a, b).copy().a" for i in range(n - 1))]
    declarations = (_CLASS.format(i=i, kept=e) for i, e in enumerate(kept))
    return _program(*declarations, f"given K{n - 1} k, B y;", "k.fresh(y)")


def chain(n):
    """One block, in which each variable is built from the one before."""
    declarations = (f"N n{i} = new N(new B({i - 1}), n{i - 1});" for i in range(1, n + 1))
    return _program("given N n0;", *declarations, f"n{n}")


def nested(n):
    """Constructor calls, one inside the other."""
    return _program("given N tail;", *["new N(new B(0),"] * n, "tail" + ")" * n)


def ring(n):
    """One cycle of calls, where only the last method shares anything by itself."""
    bodies = [*(f"m{i}(a, b)" for i in range(1, n + 1)), "a.v = b; m0(a, b)"]
    methods = (f"static B m{i}(N a, B b) {{ {body} }}" for i, body in enumerate(bodies))
    return _program(*methods, "given N x, B y;", "m0(x, y)")


def wide(n):
    """Free variables, all in use at once."""
    given = ", ".join(f"N x{i}" for i in range(n))
    return _program(f"given {given};", *(f"x{i - 1}.next = x{i};" for i in range(1, n)), "0")
