import derive
from derive.api.fixing import fix_bytes
from derive.api.running import start
from derive.core.edits import edited
from derive.core.options import Options


def fixed(text, name="program.coe", system=None):
    return fix_bytes(text.encode(), name, Options(system))


def value(text):
    report = derive.check(text)
    assert report.ok, (text, [error.message for error in report.errors])
    run = start(report)
    list(run.go())
    assert run.outcome == "value"
    return run.to_json()["value"]


def said(error):
    return " ".join([error.message, *error.notes, error.help])


def after_fix(report, error):
    return edited(report.source.text, error.fix.edits)
