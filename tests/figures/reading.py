"""Reads a figure in the paper's style back, as a reader would: by following its names."""

import re
from collections import Counter

_NAME = r"\\drvtree_\{\d+\}|\\overline\{\\drvtree\}_\{\d+\}"
_PHRASE = r"\\(?:Gamma|Delta|mu)(?:_\{\d+\})?|[etXYZT](?:_\{\d+\})?"


def groups(text, start, count):
    """The `count` braced groups from `start` on, and where they end."""
    found, depth = [], 0
    for token in re.compile(r"\\.|[{}]").finditer(text, start):
        if token[0] == "{":
            depth += 1
            start = token.end() if depth == 1 else start
        elif token[0] == "}":
            depth -= 1
            if depth == 0:
                found.append(text[start : token.start()])
                if len(found) == count:
                    return found, token.end()
    raise ValueError(text[start:])


_NOTATION = {
    "drvjudge": r"%s \vdash %s : %s",
    "drvjudgevalue": r"%s \drvVdash %s : %s",
    "drvjudgememory": r"%s \vdash %s",
    "drventry": "%s :_{%s} %s",
    "drvmodified": "%s^{%s}",
    "drvlinks": r"\{%s\}",
}


def spelt_out(text):
    """With the notation of judgements, entries and link sets in place of their macros."""
    while found := re.search(rf"\\({'|'.join(_NOTATION)})(?=\{{)", text):
        notation = _NOTATION[found[1]]
        arguments, end = groups(text, found.end(), notation.count("%s"))
        text = text[: found.start()] + notation % tuple(arguments) + text[end:]
    return text


def lines(latex):
    text = " ".join(latex.split()).replace("~ ", "~")
    text = re.sub(
        r"(?<=\}) (?=\{|\\drv(?:var|class|modified|field|method|op|code|keyword)\{)(?!\{\})",
        "",
        text,
    )
    return [groups(text, m.start(), 1)[0][0].strip() for m in re.finditer(r"\\drvline\{", text)]


class Reading:
    def __init__(self, latex):
        self.root = None
        self.definitions = {}
        name = None
        for line in lines(latex):
            if not line.startswith(r"\kern"):
                for piece in line.split(r"\qquad"):
                    if self.root is None:
                        self.root = piece
                        continue
                    (defined,), end = groups(piece, 0, 1)
                    self._define(defined, piece[end:])
            elif line.startswith(r"\kern6pt "):
                for formula in line.removeprefix(r"\kern6pt ").split(r"\qquad"):
                    found = re.fullmatch(rf"({_NAME}|{_PHRASE}) = (.*)", formula.strip())
                    if name := found and found[1]:
                        self._define(name, found[2])
            elif name:
                self.definitions[name] += re.sub(r"\\kern[\d.]+pt", "", line)

    def _define(self, name, text):
        assert name not in self.definitions
        self.definitions[name] = text

    def tree(self):
        """Each node as its rule, the symbols of its conclusion, and its premises."""
        return self._trees(self.root)[0]

    def conclusion(self):
        """The symbols of the root's, with what an ellipsis stands for."""
        count = 2 if self.root.startswith(r"\drvsteps") else 4
        return self._symbols(groups(self.root, 0, count)[0][-1])

    def _trees(self, text):
        trees, at = [], 0
        while found := re.compile(rf"\\drvrule|{_NAME}").search(text, at):
            if found[0] == r"\drvrule":
                (rule, _, premises, conclusion), at = groups(text, found.end(), 4)
                trees.append((rule, self._symbols(conclusion), self._trees(premises)))
            else:
                trees += self._trees(self.definitions[found[0]])
                at = found.end()
        return trees

    def _symbols(self, text):
        """Without their order, since a context has none, and without braces, since the rest of a
        block has them only when it stands alone."""
        symbols = Counter()
        text = spelt_out(text)
        text = re.sub(
            r"\\drv(?:omit|lines|broken|break|highlight)|\\cr|\\kern[\d.]+pt|\\[,:;{}]|~", " ", text
        )
        word = r"\\drv(?:code|keyword|sans|var|class|field|method|op|mod)\{[^}]*\}"
        for found in re.finditer(rf"({word})|({_PHRASE})|\\[A-Za-z]+|[^ {{}}_]", text):
            if found[2]:
                symbols += self._symbols(self.definitions[found[2]])
            else:
                symbols.update(found[0].partition("{")[2][:-1] if found[1] else [found[0]])
        return symbols
