"""Random λ-terms as tuples, with a naive checker and evaluator that share no code with ours."""

INT = "int"


def type_text(t):
    if t == INT:
        return t
    parameter, grade, result = t
    left = INT if parameter == INT else f"({type_text(parameter)})"
    return f"{left} -{{{grade}}}-> {type_text(result)}"


def text(e):
    match e:
        case ("λ", x, t, body):
            return f"λ{x}:{type_text(t)}. {text(body)}"
        case ("@", function, argument):
            left = f"({text(function)})" if kind(function) == "λ" else text(function)
            return f"{left} ({text(argument)})" if kind(argument) else f"{left} {argument}"
    return str(e)


def kind(e):
    return e[0] if isinstance(e, tuple) else None


def random_type(rng, grades, depth=2):
    if depth == 0 or rng.random() < 0.4:
        return INT
    return (
        random_type(rng, grades, depth - 1),
        rng.choice(grades),
        random_type(rng, grades, depth - 1),
    )


def random_term(rng, grades, t, scope, depth=4):
    """A term with the shape of `t`, but maybe not its grades. Names are few, so they shadow."""
    variables = [x for x in scope if scope[x] == t]
    if depth and rng.random() < 0.6:
        callable_ = [x for x in scope if scope[x] != INT and scope[x][2] == t]
        if callable_ and rng.random() < 0.7:
            function = rng.choice(callable_)
            parameter = scope[function][0]
        else:
            parameter = random_type(rng, grades)
            function = random_term(rng, grades, (parameter, grades[-1], t), scope, depth - 1)
        return ("@", function, random_term(rng, grades, parameter, scope, depth - 1))
    if variables and rng.random() < 0.8:
        return rng.choice(variables)
    if t == INT:
        return rng.randrange(10)
    x = rng.choice("xyz")
    return ("λ", x, t[0], random_term(rng, grades, t[2], scope | {x: t[0]}, max(0, depth - 1)))


class RefusedError(Exception):
    pass


def typing(e, scope, ring, by_value, expected=None):
    """The type, and the grade of every variable in scope."""
    match e:
        case ("λ", x, t, body):
            if expected and (expected == INT or expected[0] != t):
                raise RefusedError("type")
            inner = expected and expected[2]
            result, usage = typing(body, scope | {x: t}, ring, by_value, inner)
            if expected and not ring.leq(usage[x], expected[1]):
                raise RefusedError("usage")
            found = (t, expected[1] if expected else usage[x], result)
            return found, {y: ring.zero if y == x else usage[y] for y in scope}
        case ("@", function, argument):
            (parameter, c, found), first = typing(function, scope, ring, by_value)
            _, second = typing(argument, scope, ring, by_value, parameter)
            c = ring.join(c, ring.one) if by_value else c
            usage = {y: ring.plus(first[y], ring.times(c, second[y])) for y in scope}
        case _:
            found = scope.get(e, INT)
            usage = {y: ring.one if y == e else ring.zero for y in scope}
    if expected and found != expected:
        raise RefusedError("type")
    return found, usage


def substituted(e, x, value):
    match e:
        case ("λ", y, t, body):
            return e if y == x else ("λ", y, t, substituted(body, x, value))
        case ("@", function, argument):
            return ("@", substituted(function, x, value), substituted(argument, x, value))
    return value if e == x else e


def step(e, by_value):
    _, function, argument = e
    if kind(function) == "@":
        return ("@", step(function, by_value), argument)
    if by_value and kind(argument) == "@":
        return ("@", function, step(argument, by_value))
    return substituted(function[3], function[1], argument)
