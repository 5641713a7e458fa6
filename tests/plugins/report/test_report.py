import re
import shutil
from contextlib import closing
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

import pipeplan
from support import write_quick_town

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on the path")
NASTY = "</script><script>document.title='x'</script><img/src=x>"


@pytest.fixture
def report():
    """Opens a study's report, and fails on any console message or request."""
    heard = []
    with (
        sync_playwright() as playwright,
        closing(
            playwright.chromium.launch(
                executable_path=CHROMIUM, args=["--disable-background-networking"]
            )
        ) as browser,
    ):

        def open_report(study, overrides=None):
            result = pipeplan.run(study, overrides, project="p.db")
            with pipeplan.open_project("p.db") as store:
                pipeplan.export(store, result.run, "report.html")
            page, address = browser.new_page(), Path("report.html").resolve().as_uri()
            page.on("console", lambda message: heard.append(message.text))
            page.on("pageerror", lambda error: heard.append(error))
            page.on("request", lambda request: request.url == address or heard.append(request.url))
            page.goto(address)
            return page, result

        yield open_report
    assert heard == []


def test_the_map_and_the_search_work_and_text_stays_text(report):
    study = write_quick_town()
    for name in ("pipes.csv", "town.inp", "breaks.csv"):
        Path(name).write_text(Path(name).read_text().replace("P0477", NASTY))
    page, result = report(study, {"optimizer.name": "worst-first", "title": f"<b>{NASTY}"})
    assert page.title() == page.inner_text("h1") == result.title

    def picture():
        return page.evaluate(
            "new Promise(requestAnimationFrame).then(() => "
            "document.querySelector('canvas').toDataURL())"
        )

    pictures = [picture()]
    for act in (
        lambda: page.click("#zoom-in"),
        lambda: page.select_option("#layer", index=2),
        lambda: page.fill("#year", "20"),
    ):
        act()
        pictures.append(picture())
    assert len(set(pictures)) == 4
    works = page.locator("section", has=page.get_by_role("heading", name="Works", exact=True))
    works.locator("input").fill("<script>")
    assert works.locator("tbody tr").count() == 1
    works.locator("tbody tr").click()
    page.evaluate("document.querySelector('#picked').textContent = ''")
    page.click("canvas")
    assert " · " in page.inner_text("#picked")
    works.locator("input").fill("")
    works.get_by_text("Cost", exact=True).click()
    assert (
        works.locator("tbody td:last-child").first.inner_text()
        == f"{min(w.capital_cost for w in result.works):,.0f}"
    )
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert works.locator("tbody tr").count() == len(result.works)


def test_every_kind_has_its_charts(report):
    for kind, overrides, chart in (
        ("forecast", {}, "Backtest"),
        ("canal", {}, "Profile"),
        ("design", {"optimizer": {"name": "front", "effort_s": 0.2}}, "Cost against resilience"),
    ):
        page, result = report(pipeplan.new_study(kind, kind)[0], overrides)
        assert chart in page.inner_text("figcaption")
        assert page.inner_text(".headline") == result.view.headline


def test_a_plan_prints_on_a_few_pages_and_its_appendix_only_when_asked(report):
    page, _ = report(write_quick_town(), {"optimizer.name": "worst-first"})

    def pages():
        return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4")))

    assert 6 <= (usual := pages()) <= 10
    page.check("#with-appendix input")
    assert pages() > usual + 3
