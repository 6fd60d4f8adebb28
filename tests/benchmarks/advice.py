"""What it costs to try fixes."""

from tests import workloads
from tests.benchmarks.processes import DERIVE, costs

# Each is made in ten classes, the last among them.
_FAULTS = {
    "a receiver that should be read": ("copy[read]()", "copy()"),
    "a capsule to be opened": ("{ B z =", "{ caps B z ="),
    "a capsule that cannot be opened": (
        "this.keep(b);",
        "caps B c = new B(1); caps B d = c; caps B e = c;",
    ),
    "a missing this": ("new B(this.a.f)", "new B(a.f)"),
    "an increment": ("this.keep(b);", "if (true) z.f++;"),
    "an access modifier": ("B keep(", "public B keep("),
}


def measure(folder, repeats=4):
    text = workloads.classes(1500)
    paths = [folder / f"advice-{i}.coe" for i in range(len(_FAULTS) + 1)]
    paths[0].write_text(text, encoding="utf-8")
    for path, (old, new) in zip(paths[1:], _FAULTS.values(), strict=True):
        classes = text.split("class K")
        for i in range(len(classes) - 10, len(classes)):
            classes[i] = classes[i].replace(old, new)
        path.write_text("class K".join(classes), encoding="utf-8")
    commands = [[*DERIVE, "check", "-q", path] for path in paths]
    clean, *others = costs(commands, repeats, status=[0] + [1] * len(_FAULTS))
    for label, faulty in zip(_FAULTS, others, strict=True):
        yield f"classes 1500 ÷ clean, with 10 × {label}", faulty.seconds / clean.seconds, 1.5
