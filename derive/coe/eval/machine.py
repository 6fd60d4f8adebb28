"""The evaluator of the Java-like calculus: a run, with the derivation of each configuration."""

from msgspec.structs import replace

from derive.coe.eval.elaboration import runnable
from derive.coe.eval.frames import is_value, refocus
from derive.coe.eval.heap import Heap, as_imm
from derive.coe.eval.reduction import Reduction, datum
from derive.coe.eval.seals import Seals
from derive.coe.syntax import ast as s
from derive.coe.syntax.types import VOID
from derive.coe.type_checker import check_program, make_report
from derive.coe.typing.configuration import derive_configuration
from derive.coe.typing.diagnostics import Demand
from derive.coe.typing.program import main_of, methods_of, program_of
from derive.core.derivation import PROMOTIONS
from derive.core.errors import DeriveError, Diagnostic
from derive.core.json import Json
from derive.core.report import Report
from derive.core.run import Run, Step
from derive.support.growing import changed


class Machine(Run):
    """Without `seals`, its steps do not say what is sealed, and nothing is typed on the way."""

    def __init__(self, first: Report, *, seals: bool = True) -> None:
        super().__init__(first)
        program = program_of(first)
        syntax = program.syntax
        if syntax.given:
            raise _has_given(first, syntax.given[0])
        if first.step:
            raise DeriveError(f"{first.source.name} is of a run's step: run the program itself")
        changes = program.table.changes
        if changes and not check_program(first.source, syntax, "standard").ok:
            raise DeriveError(
                f"{first.source.name} cannot be run: the changed rules accept it, but it has an "
                "error of plain types, which `--system standard` shows"
            )
        # Recovery has no seals, so what follows the first configuration is typed with promotion.
        is_recovery = first.system == "recovery"
        self._later = (
            check_program(first.source, syntax, "modifiers", changes) if is_recovery else first
        )
        main = main_of(first)
        self._type = main.type
        self._span = syntax.memory.span if syntax.memory else syntax.main.span
        self._initial = [
            replace(o, written=replace(o.written, type=program.table.resolve(o.written)[0]))
            for o in (syntax.memory.objects if syntax.memory else ())
        ]
        self._heap = Heap(self._initial)
        self._reduction = Reduction(program.table, methods_of(first), self._heap)
        promotes = any(n.rule in PROMOTIONS for _, root in first.derivations() for n in root.walk())
        self._seals = Seals(program_of(self._later), self._heap) if seals and promotes else None
        e = runnable(main.premises[0] if main.rule == "t-conf" else main)
        self._states = [refocus(s.Checked(e.span, e, self._type), None)]

    def redex(self, n: int) -> s.Term | None:
        focus, _ = self._states[n]
        return None if is_value(focus) or _null_receiver(focus) else focus

    @property
    def stuck(self) -> Diagnostic | None:
        focus, _ = self._states[-1]
        receiver = _null_receiver(focus)
        if receiver is None:
            return None
        does = "calls a method" if isinstance(focus, s.Call) else "uses a field"
        advice = "test it with `!= null` first"
        return Diagnostic(
            "null", f"the run {does} of `null`", receiver.span, "this is null", help=advice
        )

    @property
    def notes(self) -> tuple[str, ...]:
        program = program_of(self.first)
        main = program.table.methods.get("main")
        if main is None or program.syntax.main.span.end:
            return ()
        call = "main(…)" if main.names else "main()"
        how = f"a run reduces the main expression, so end the file with the line `{call}`"
        return (f"`main` was not called: {how}",)

    def _reduce(self) -> Step:
        step, focus = self._reduction.step(len(self.steps) + 1, *self._states[-1])
        self._states.append(focus)
        if self._seals is None:
            return step
        self._seals.declare((*step.frozen, *([step.reference] if step.reference else ())))
        added, removed = self._seals.changes(*self._states[-1])
        before = self.steps[-1].sealed if self.steps else frozenset()
        return replace(step, sealed=changed(before, added, removed), newly_sealed=tuple(added))

    def term(self, n: int, *, hole: bool = False, depth: int | None = None) -> tuple[s.Term, bool]:
        e, frame = self._states[n]
        e = s.Var(e.span, "[ ]") if hole else e
        left = -1 if depth is None else depth
        while frame and (left or frame.check):
            left -= frame.check is None
            e, frame = frame.fill(e), frame.outer
        return e, frame is None

    def configuration(self, n: int) -> s.Configuration:
        e, _ = self.term(n)
        assert isinstance(e, s.Checked)  # against the first type, which t-conf's premise gets anew
        return s.Configuration(e if e.type == VOID else e.term, self._memory(n))

    def _memory(self, n: int) -> s.Memory:
        objects = self._heap.objects
        if n < len(self.steps):
            objects = {entry.reference.text: entry for entry in self._initial}
            for step in self.steps[:n]:
                objects.update({x: as_imm(objects[x]) for x in step.frozen})
                if isinstance(step.written, s.Object):
                    objects[step.written.reference.text] = step.written
        return s.Memory(tuple(objects.values()), self._span)

    def report(self, n: int) -> Report:
        base = self._later if n else self.first
        program = program_of(base)
        configuration = self.configuration(n)
        if n == 0:
            configuration = s.Configuration(program.syntax.main, configuration.memory)
        main = derive_configuration(
            program.table,
            program.signatures,
            configuration,
            self._type,
            Demand("main"),
            stable_links=True,
        )
        return make_report(base.source, program, main, methods_of(base), n)

    def _result_json(self) -> Json:
        memory = {
            x: {"class": entry.written.type.name, "fields": list(map(datum, entry.values))}
            for x, entry in self._heap.objects.items()
        }
        value = {"value": datum(self._states[-1][0])} if self.outcome == "value" else {}
        return value | {"memory": memory}


def _null_receiver(e: s.Term) -> s.Term | None:
    receiver = e.receiver if isinstance(e, s.FieldAccess | s.FieldAssign | s.Call) else None
    return receiver if receiver and isinstance(s.unchecked(receiver), s.Null) else None


def _has_given(report: Report, given: s.Variable) -> DeriveError:
    x, t = given.name.text, given.written.type
    advice = f"write `memory {{ {x} = {t.name}(…); }}` in place of `given`"
    if t.modifier is None:
        advice = f"declare it, as in `{t} {x} = …;`, and write `memory {{ … }}` for the objects"
    return DeriveError(f"{report.source.name} cannot be run, since `{x}` has no value: {advice}")
