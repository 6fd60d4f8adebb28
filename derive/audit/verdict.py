"""An audit of a certificate, from its bytes to its report."""

from derive.audit.check_nodes import LambdaNodeChecker, ObjectNodeChecker
from derive.audit.initial_typing import InitialLambdaTyping, InitialObjectTyping
from derive.audit.kernel import Term, subterms
from derive.audit.placement import KeptChecks, Placement, check_raises
from derive.audit.pretty import show
from derive.audit.refusal import Refusal, blaming
from derive.audit.replay import Replay
from derive.audit.report import Audit, judgements
from derive.audit.returns import method_body, renamed
from derive.audit.schema import Certificate, CertificateNode
from derive.audit.source import confirm_source


def audit(data: bytes, source: bytes | None = None) -> Audit:
    """Checks a certificate, and that it is about `source` if that is given. Raises `Refusal`."""
    with blaming("the certificate is malformed"):
        c = Certificate(data)
        used = audit_lambda(c) if c.is_lambda else audit_objects(c)
        c.nothing_is_left_over()
    asked = None if source is None else confirm_source(c, source)
    return Audit(c.json, list(judgements(c)), used, source is not None, asked)


def audit_lambda(c: Certificate) -> dict[str, int]:
    checker = LambdaNodeChecker(c)
    checker.check()
    check_raises(c)
    if c.step:
        run = Replay(c, InitialLambdaTyping(c, checker.rules).derive(), checker.rules)
        for n, (t,) in replayed(c, run, c.main).items():
            if n.judgement.type is not t:
                raise c.blame(n, f"this abstraction keeps the type `{show(t)}` in the run")
    elif c.main.judgement.term is not c.expression:
        raise Refusal("node 1 is not about the program's main expression")
    return dict(checker.used)


def audit_objects(c: Certificate) -> dict[str, int]:
    checker = ObjectNodeChecker(c)
    checker.check()
    if c.version > 1:
        confirm_program(c)
    rules, expected, main = checker.rules, checker.expected, c.main
    e, memory = main.premises if main.rule == "t-conf" else (main, None)
    kept: KeptChecks = {}
    if c.step:
        if c.system == "recovery":
            raise Refusal("after step 0 a certificate cannot have the system recovery")
        Placement(c, rules, {}, checker.promoted).methods()  # the run goes by their types
        run = Replay(c, InitialObjectTyping(c, rules, expected).derive(), rules)
        kept, imm = replayed(c, run, e), run.memory.imm
        if memory is None or not run.has_memory(memory.judgement.term):
            raise Refusal(f"node 1 is not about what the program is after step {c.step}")
    else:
        written = c.syntax.make("memory", [x for x, _, _ in c.memory], [o for _, _, o in c.memory])
        has_memory = memory.judgement.term is written if memory else c.json["memory"] is None
        if e.judgement.term is not c.expression or not has_memory:
            raise Refusal("node 1 is not about the program's main expression and memory")
        if expected and main.judgement.type != expected:
            raise c.blame(main, "its type is not the one that `expect` asks for")
        Placement(c, rules, {}, checker.promoted).methods()
        imm = {x for x, m, _ in c.memory if m == "imm" and rules.has_modifiers}
    if memory:
        confirm_modifiers(c, memory, imm)
    Placement(c, rules, kept, checker.promoted).main(expected)
    return dict(checker.used)


def confirm_program(c: Certificate) -> None:
    """The terms are those of some program: only a run has holding blocks, and a method has a
    frame, with jumps in it, exactly if it returns early."""

    def is_written(term: Term) -> bool:
        return not any(e.kind in ("held", "frame", "jump") for e in subterms(term))

    if not is_written(c.expression):
        raise Refusal("the main expression has a form that no program can have")
    for m, root in c.methods:
        body = root.judgement.term
        inner = body.parts[0] if body.kind == "frame" else body
        written = renamed(c.syntax, inner, "jump", "return")
        if not is_written(written) or method_body(c.syntax, written, m["returns"]) is not body:
            raise c.blame(root, "no program has this body: its frame or its returns are wrong")


def replayed(c: Certificate, run: Replay, root: CertificateNode) -> KeptChecks:
    for taken in range(c.step):
        with blaming(f"it claims step {c.step}, but after step {taken}"):
            run.step()
    if (kept := run.checks_in(root)) is None:
        raise Refusal(f"node 1 is not about what the program is after step {c.step}")
    return kept


def confirm_modifiers(c: Certificate, memory: CertificateNode, imm: set[str]) -> None:
    for x, o in zip(memory.judgement.term.labels, memory.premises, strict=True):
        if (o.judgement.type.modifier == "imm") != (x in imm):
            if not c.step:
                raise c.blame(o, f"`{x}` does not have the modifier written for it")
            why = "is imm in the run" if x in imm else "is mut in the run: nothing has frozen it"
            raise c.blame(o, f"`{x}` {why}")
