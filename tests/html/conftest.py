import pytest

import congruo
from tests.html.pages import nominations


@pytest.fixture(scope="session")
def chromium():
    pytest.importorskip("selenium")
    from tests.html import browser

    if not (browser.CHROMIUM and browser.DRIVER):
        pytest.skip("chromium and chromedriver are not on PATH")
    started = browser.Browser()
    yield started
    started.driver.quit()


@pytest.fixture
def browser(chromium):
    """Every test in the browser also shows that the page logs no error and asks for nothing."""
    chromium.complaints()
    yield chromium
    assert chromium.complaints() == []


@pytest.fixture(scope="session")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    congruo.run("dtf22", nominations(folder / "my day")).write_report(folder / "report.html")
    return folder / "report.html"
