import pytest

import congruo
from congruo.api.pages import write_report
from tests.reports.html.pages import nominations


@pytest.fixture(scope="session")
def chromium():
    pytest.importorskip("selenium")
    from tests.reports.html import browser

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
    write_report(congruo.run("dtf22", nominations(folder / "my day")), folder / "report.html")
    return folder / "report.html"
