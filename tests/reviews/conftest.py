import pytest

from export.html import to_html
from tests.reviews.browser import Browser


@pytest.fixture(scope="package")
def browser(tmp_path_factory):
    started = Browser(tmp_path_factory.mktemp("profile"))
    yield started
    started.close()


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a report's page. Afterwards, it must have logged nothing and fetched nothing."""
    path = tmp_path / "page.html"

    def open_page(report, anchor="", size=(1440, 900), **options):
        browser.resize(*size)
        path.write_text(to_html(report, **options), "utf-8")
        browser.open(path, anchor)
        browser.settle()
        return browser

    yield open_page
    assert browser.seen("Runtime.exceptionThrown") == browser.seen("Log.entryAdded") == []
    requests = {event["request"]["url"] for event in browser.seen("Network.requestWillBeSent")}
    assert requests == {path.as_uri()}
