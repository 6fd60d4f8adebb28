from tests.rules import tables


def test_the_manuals_tables_are_those_of_the_rulebook():
    assert tables.PAGE.read_text("utf-8") == tables.page(), "run python -m tests.rules.tables"
