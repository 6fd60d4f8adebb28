"""From text to a `Program`. Each method of the builder is a rule of `grammar.lark`."""

from functools import cache, partial
from pathlib import Path
from typing import Any, cast

from msgspec import Struct
from msgspec.structs import replace

from derive.coe.syntax import ast as s
from derive.coe.syntax import java_hints
from derive.coe.syntax.lexer import HEADING_KINDS, tokenize
from derive.coe.syntax.returns import forbid_returns, settle_method, with_jumps
from derive.coe.syntax.syntax_errors import explain
from derive.coe.syntax.types import PRIMITIVES, SYSTEMS, Modifier, Type
from derive.core.errors import ParseError, Span, nearest
from derive.core.source import Source
from derive.parsing.lexing import Token, span_of
from derive.parsing.parser import Parser, Parts


def parse(source: Source, within: Span | None = None, *, run_time: bool = False) -> s.Program:
    """The program that is the text, or the part `within`. Raises `ParseError` or `LimitError`.

    With `run_time`, its main expression may have the forms that only a run makes.
    """
    tokens = tokenize(source, within, run_time=run_time)
    program: s.Program = _parser().parse(tokens, partial(explain, source, tokens))
    if "return" not in source.text:
        return program
    main = with_jumps(program.main) if run_time else program.main
    forbid_returns(main)
    return replace(program, methods=tuple(map(settle_method, program.methods)), main=main)


def parse_term(source: Source) -> s.Term:
    """The subject of a written judgement, which may have the forms that only a run makes.

    Every `return` is a jump. Its position is not known until named terms have been written out.
    """
    tokens = tokenize(source, run_time=True)
    program: s.Program = _parser().parse(tokens, partial(explain, source, tokens))
    if tokens and tokens[0].type in HEADING_KINDS:
        raise ParseError(f"expected an expression, found `{tokens[0]}`", span_of(tokens[0]))
    return with_jumps(program.main, everywhere=True)


@cache
def _parser() -> Parser:
    return Parser(Path(__file__).with_name("grammar.lark"), _ProgramBuilder())


class _Declaration(Struct):
    """What begins a block: `T x = init`, `T x := init`, or `R return` with no `init`."""

    local: s.Variable
    init: s.Term | None
    span: Span
    block: type[s.Block] = s.Block

    def around(self, body: s.Term, span: Span) -> s.Term:
        if self.init is None:
            return s.ReturnFrame(span, self.local.written, body)
        return self.block(span, self.local, self.init, body)


class _Setting(Struct):
    """A `system` or an `expect` line."""

    keyword: Token
    value: Any


def _name(token: Token) -> s.Name:
    return s.Name(token.value, span_of(token))


def _type(name: Token, modifier: Token | None, span: Span) -> s.Written:
    text = "bool" if name == "boolean" else name.value
    if modifier is not None:
        return s.Written(Type(text, cast(Modifier, modifier.value)), span)
    return s.Written(PRIMITIVES.get(text) or Type(text, "mut"), span)


def _extent(part: s.Term | _Declaration) -> Span:
    """Brackets belong to the enclosing term's span, but an error points inside them."""
    return (part.brackets or part.span) if isinstance(part, s.Term) else part.span


def _block(statements: list[s.Term | _Declaration], last: s.Term) -> s.Term:
    """The statements as nested blocks. `last` ends them, if they end in a declaration."""
    final = statements[-1] if statements else last
    end = _extent(final).end
    if isinstance(final, s.Term):
        statements, last = statements[:-1], final
    for statement in reversed(statements):
        span = Span(_extent(statement).start, end)
        if isinstance(statement, _Declaration):
            last = statement.around(last, span)
        else:
            last = s.Block(span, None, statement, last)
    return last


def _value(term: s.Term) -> s.Value:
    match term:
        case s.Op(operator="-", args=(s.Const(value=int(n)),)) if not isinstance(n, bool):
            return s.Const(term.span, s.wrap(-n))
        case s.Var() | s.Const() | s.Null():
            return term
    advice = "give the inner object a line and a name of its own"
    raise ParseError("a field in `memory` holds a reference or a constant", term.span, advice)


class _ProgramBuilder:
    def start(self, parts: Parts) -> s.Program:
        statements = parts.pop() or []
        if statements and isinstance(statements[-1], _Declaration):
            last = statements[-1].local.name
            main = _block(statements, s.Var(last.span, last.text))
        else:
            main = _block(statements, s.Const(Span(0, 0), None))
        items = [item for part in parts for item in (part if isinstance(part, list) else [part])]
        settings: dict[str, Any] = {}
        for setting in (item for item in items if isinstance(item, _Setting)):
            if setting.keyword in settings:
                message = f"a program has one `{setting.keyword}` line"
                raise ParseError(message, span_of(setting.keyword), "remove one of the two")
            settings[setting.keyword.value] = setting.value
        memories = [item for item in items if isinstance(item, s.Memory)]
        objects = tuple(entry for memory in memories for entry in memory.objects)
        return s.Program(
            classes=tuple(item for item in items if isinstance(item, s.Class)),
            methods=tuple(item for item in items if isinstance(item, s.Method)),
            main=main,
            given=tuple(item for item in items if isinstance(item, s.Variable)),
            memory=s.Memory(objects, memories[0].span) if memories else None,
            **settings,
        )

    def class_decl(self, parts: Parts) -> list[s.Class | s.Method]:
        name, _, *members, _ = parts
        methods = []
        for method in (member for member in members if isinstance(member, s.Method)):
            if method.owner is not None:
                this, *params = method.params
                written = replace(this.written, type=replace(this.written.type, name=name.value))
                this = replace(this, written=written)
                method = replace(method, owner=name.value, params=(this, *params))
            methods.append(method)
        fields = tuple(member for member in members if isinstance(member, s.Variable))
        return [s.Class(_name(name), fields), *methods]

    def field(self, parts: Parts) -> s.Variable:
        return s.Variable(parts[0], _name(parts[1]))

    def method(self, parts: Parts) -> s.Method:
        """A method of the class "", until `class_decl` or `static` says otherwise."""
        result, token, receiver, _, params, close, body = parts
        name = _name(token)
        modifier, links = receiver or (None, None)
        written = s.Written(Type("", modifier.value if modifier else "mut"), name.span)
        this = s.Variable(written, s.Name("this", name.span), links)
        head = Span(result.span.start, close.end_pos)
        return s.Method("", name, (this, *(params or ())), result, body, head, _extent(body).end)

    def static(self, parts: Parts) -> s.Method:
        method: s.Method = parts[0]
        this = method.params[0]
        if this.links is not None or this.written.type.modifier != "mut":
            message = "a static method has no `this` to give a modifier or links to"
            raise ParseError(message, method.head, "remove `[…]`, or make it a method of a class")
        return replace(method, owner=None, params=method.params[1:])

    receiver = params = statements = objects = args = list

    def param(self, parts: Parts) -> s.Variable:
        return s.Variable(parts[0], _name(parts[2]), parts[1])

    def links(self, parts: Parts) -> tuple[str, ...]:
        return tuple(token.value for token in parts if token is not None)

    def system(self, parts: Parts) -> _Setting:
        keyword, name = parts
        if name not in SYSTEMS:
            near = nearest(name, SYSTEMS)
            advice = f"did you mean `{near}`?" if near else f"write one of {', '.join(SYSTEMS)}"
            raise ParseError(f"there is no system `{name}`", span_of(name), advice)
        return _Setting(keyword, name.value)

    def given(self, parts: Parts) -> list[s.Variable]:
        variables: list[s.Variable] = parts[0]
        for variable in variables:
            if variable.links is not None:
                advice = "remove them: the links of a `given` variable are inferred"
                raise ParseError(
                    "only parameters have link annotations", variable.name.span, advice
                )
        return variables

    def expect(self, parts: Parts) -> _Setting:
        return _Setting(*parts)

    def memory(self, parts: Parts) -> s.Memory:
        return s.Memory(tuple(parts[2] or ()), Span(parts[0].start_pos, parts[3].end_pos))

    def object(self, parts: Parts) -> s.Object:
        modifier, name, cls, _, values, close = parts
        span = Span((modifier or name).start_pos, close.end_pos)
        written = _type(cls, modifier, span_of(cls))
        return s.Object(_name(name), written, tuple(map(_value, values or ())), span)

    def plain_type(self, parts: Parts) -> s.Written:
        return _type(parts[0], None, span_of(parts[0]))

    def modified_type(self, parts: Parts) -> s.Written:
        return _type(parts[1], parts[0], Span(parts[0].start_pos, parts[1].end_pos))

    def raised_type(self, parts: Parts) -> s.Written:
        return _type(parts[0], parts[1], Span(parts[0].start_pos, parts[1].end_pos))

    def block(self, parts: Parts) -> s.Term:
        opening, statements, closing = parts
        span = Span(opening.start_pos, closing.end_pos)
        if not statements:
            return s.Const(span, None)
        if len(statements) == 1 and isinstance(statements[0], s.Term):
            return replace(statements[0], brackets=span)
        return replace(_block(statements, s.Const(span_of(closing), None)), span=span)

    def declaration(self, parts: Parts) -> _Declaration:
        written, name, init = parts
        span = Span(written.span.start, _extent(init).end)
        return _Declaration(s.Variable(written, _name(name)), init, span)

    def holding(self, parts: Parts) -> _Declaration:
        return replace(self.declaration(parts), block=s.Held)

    def frame(self, parts: Parts) -> _Declaration:
        written: s.Written = parts[0]
        return _Declaration(s.Variable(written, s.Name(s.RETURN, written.span)), None, written.span)

    def construct(self, parts: Parts) -> s.Term:
        keyword, *_ = present = [part for part in parts if part is not None]
        last = present[-1]
        end = _extent(last).end if isinstance(last, s.Term) else last.end_pos
        subterms = [part for part in present if isinstance(part, s.Term)]
        return s.make(s.BY_KEYWORD[keyword.value], Span(keyword.start_pos, end), subterms, ())

    def for_loop(self, parts: Parts) -> s.Term:
        keyword, _, declaration, test, update, _, body = parts
        end = _extent(body).end
        round_ = s.Block(Span(_extent(update).start, end), None, body, update)
        loop = s.While(Span(_extent(test).start, end), test, round_)
        return s.For(Span(keyword.start_pos, end), declaration.local, declaration.init, loop)

    def assignment(self, parts: Parts) -> s.Term:
        target, value = parts
        span = Span(_extent(target).start, _extent(value).end)
        if isinstance(target, s.Var):
            return s.Assign(span, target, value)
        if isinstance(target, s.FieldAccess):
            return s.FieldAssign(span, target.receiver, target.field, value)
        raise java_hints.not_assignable(target)

    def operation(self, parts: Parts) -> s.Term:
        operands: list[s.Term] = [parts[0]]
        operators: list[str] = []

        def reduce(above: int) -> None:
            while operators and s.PRECEDENCE[operators[-1]] >= above:
                right, left = operands.pop(), operands.pop()
                span = Span(_extent(left).start, _extent(right).end)
                operands.append(s.Op(span, operators.pop(), (left, right)))

        for operator, operand in zip(parts[1::2], parts[2::2], strict=True):
            reduce(s.PRECEDENCE[operator.value])
            operators.append(operator.value)
            operands.append(operand)
        reduce(0)
        return operands[0]

    def prefixed(self, parts: Parts) -> s.Term:
        operator, operand = parts
        return s.Op(Span(operator.start_pos, _extent(operand).end), operator.value, (operand,))

    def field_access(self, parts: Parts) -> s.Term:
        receiver, field = parts
        return s.FieldAccess(Span(_extent(receiver).start, field.end_pos), receiver, _name(field))

    def invocation(self, parts: Parts) -> s.Term:
        receiver, method, _, args, close = parts
        span = Span(_extent(receiver).start, close.end_pos)
        return s.Call(span, receiver, _name(method), tuple(args or ()))

    def static_call(self, parts: Parts) -> s.Term:
        method, _, args, close = parts
        return s.Call(Span(method.start_pos, close.end_pos), None, _name(method), tuple(args or ()))

    def construction(self, parts: Parts) -> s.Term:
        keyword, cls, _, args, close = parts
        return s.New(Span(keyword.start_pos, close.end_pos), _name(cls), tuple(args or ()))

    def variable(self, parts: Parts) -> s.Term:
        return s.Var(span_of(parts[0]), parts[0].value)

    def integer(self, parts: Parts) -> s.Term:
        return s.Const(span_of(parts[0]), s.wrap(int(parts[0])))

    def boolean(self, parts: Parts) -> s.Term:
        return s.Const(span_of(parts[0]), parts[0] == "true")

    def parenthesised(self, parts: Parts) -> s.Term:
        term: s.Term = parts[1]
        return replace(term, brackets=Span(parts[0].start_pos, parts[2].end_pos))
