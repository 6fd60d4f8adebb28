"""What is in force at each place of a manuscript: its listings, and its `% derive:` comments."""

from bisect import bisect_right

from msgspec.structs import replace

from derive.core.errors import nearest
from derive.written.document import Listing, Note, Setting, Text
from derive.written.tex.engine import Printout
from derive.written.tex.engine.folders import Refused
from derive.written.tex.engine.state import ListingText

_CHOICES = {
    "system": ("standard", "sharing", "modifiers", "recovery", "lambda"),
    "semiring": ("linear", "nat"),
    "strategy": ("name", "value"),
}
_WORDS = ("skip", "with", "rules", *_CHOICES)


class Directives:
    def __init__(self, printout: Printout) -> None:
        self._files = files = printout.files
        self.skips: list[Text] = []
        self.faults: list[Note] = []  # a comment that is not obeyed may change any verdict
        self.listings: list[tuple[Listing, Setting]] = []
        self._orders = [-1]
        self._settings = [Setting()]
        events: list[tuple[int, ListingText | str | bool]] = [(p.at, p) for p in printout.listings]
        for start, end in printout.extents if printout.comments else ():
            events += ((start, True), (end, False)) if files.order(start) < files.order(end) else ()
        outer: list[Setting] = []
        events += printout.comments.items()
        for at, event in sorted(events, key=lambda event: files.order(event[0])):
            setting, order = self._settings[-1], files.order(at)
            if event is True:
                outer.append(setting)
            elif event is False:  # a comment in a figure holds to the end of that
                setting = replace(outer.pop(), listing=setting.listing)
            elif isinstance(event, str):
                setting = self._steered(setting, at, *event.replace("\t", " ").partition(" ")[::2])
            else:
                text = files.text(event.text, event.first, event.last)
                text = replace(text, order=order, runs=event.runs)
                listing = Listing(text, setting.listing, event.language, str(event.fault or ""))
                setting = replace(setting, listing=listing)
                self.listings.append((listing, setting))
            self._orders.append(order)
            self._settings.append(setting)

    def at(self, order: int) -> Setting:
        return self._settings[bisect_right(self._orders, order) - 1]

    def _steered(self, setting: Setting, at: int, word: str, value: str) -> Setting:
        files, word, value = self._files, word.lower().rstrip(".,;:"), value.strip()
        if word == "skip":
            self.skips.append(files.text("", at, at))
        elif word == "with" and value == "listings":
            return replace(setting, programs=())
        elif word == "rules" and value == "auto":
            return replace(setting, rule_file=None)
        elif word in ("with", "rules"):
            try:
                found = files.find(value, ("",), files.locate(at)[0])
            except Refused as reason:
                self._fault(at, f"the {'program' if word == 'with' else 'file'} `{value}` {reason}")
            else:
                if word == "rules":
                    return replace(setting, rule_file=found)
                return replace(setting, programs=(found,))
        elif word in _CHOICES:
            choice = value.lower().partition(" ")[0].rstrip(".,;")
            if choice in (*_CHOICES[word], "auto"):
                return replace(setting, **{word: None if choice == "auto" else choice})
            self._fault(
                at, f"a {word} is one of {', '.join(_CHOICES[word])} and auto, not `{value}`"
            )
        else:
            near = nearest(word, _WORDS)
            hint = f"did you mean `{near}`?" if near else f"it may be {', '.join(_WORDS)}"
            self._fault(at, f"`% derive: {word}` means nothing: {hint}")
        return setting

    def _fault(self, at: int, message: str) -> None:
        place = self._files.text("", at, at)
        self.faults.append(Note(place.source, place.span, message))
