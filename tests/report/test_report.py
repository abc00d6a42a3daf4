"""The demo and the report, in Chromium."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

from tests.support import publications as made

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("browser")]

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET) as running:
        yield running


@contextmanager
def opened(browser, path, width=1200):
    with browser.new_page(viewport={"width": width, "height": 800}) as page:
        trouble = []
        page.on(
            "request",
            lambda request: request.url.startswith(("file:", "data:", "blob:")) or trouble.append(request.url),
        )
        page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(str(error)))
        page.goto(path.as_uri())
        yield page
        assert trouble == []


def test_the_demo_keeps_to_its_own_folder_and_its_report_fits_a_phone(lake, browser):
    shown = lake.run("demo").ok().out
    assert (
        "invented" in shown
        and "2025-10-26T01:00:00Z" in shown
        and "period 24 missing" in shown
        and "spotlake query" in shown
    )
    assert [path.name for path in lake.home.iterdir()] == ["demo"]
    with opened(browser, lake.home / "demo/report.html", width=375) as page:
        page.wait_for_selector("#heat-map image")
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        assert page.locator("#coverage .line i.rejected").get_attribute("title").startswith("2025-06-17: rejected")
        assert "SICI" in page.inner_text("#revisions") and "CZ-SK" in page.inner_text("#coupling")


def test_the_heat_map_is_right_on_clock_change_days_and_names_stay_text(lake, browser):
    files = [lake.write(f"{day}.xml", made.gme_prices(day)) for day in (made.SPRING, made.AUTUMN)]
    hostile = made.entsoe_document(made.entsoe_day(made.DAY, zone="&lt;/script&gt;&lt;img src=y&gt;"))
    lake.run("ingest", *files, lake.write("<img src=x>.xml", "nonsense"), lake.write("zone.xml", hostile)).refused()
    lake.run("report", "--output", lake.folder / "report.html").ok()
    with opened(browser, lake.folder / "report.html") as page:
        assert "<img src=x>.xml" in page.inner_text("#rejections") and page.locator("img").count() == 0
        page.select_option("#heat-zone", "NORD")
        hours, prices = page.evaluate(
            "[document.getElementById('heat-map').data[0].y, document.getElementById('heat-map').data[0].z]"
        )
    spring, autumn = made.curve(made.SPRING, zone="NORD"), made.curve(made.AUTUMN, zone="NORD")
    assert hours[2:5] == ["02", "02 again", "03"]
    assert [row[0] for row in prices] == [*spring[:2], None, None, *spring[2:]] and [
        row[-1] for row in prices
    ] == autumn


def test_a_span_without_data_gives_a_page_that_says_so(lake, browser):
    lake.load(made.gme_prices()).ok()
    lake.run("report", "--output", lake.folder / "report.html", "--from", "2020-01-01", "--to", "2020-01-31").ok()
    with opened(browser, lake.folder / "report.html") as page:
        assert "No day-ahead prices" in page.inner_text("#prices") and "Nothing is loaded" in page.inner_text(
            "#coverage"
        )


def test_it_opens_on_the_latest_day_and_shows_what_each_figure_lacks(lake, browser):
    flows = {"flowSkHu": 100.0, "flowHuSk": 0.0, "priceHu": [each + 2 for each in made.curve(made.AUTUMN, zone="SK")]}
    short = made.gme_prices(made.SPRING, periods=range(1, 20))
    pun = made.gme_prices(made.DAY, PUN=made.curve(made.DAY))
    files = {
        "a": made.gme_prices(made.AUTUMN),
        "b": made.okte_json(made.AUTUMN, "preliminary", **flows),
        "c": short,
        "d": pun,
    }
    lake.load(made.zipped(files)).refused()
    lake.run("report", "--output", lake.folder / "report.html").ok()
    with opened(browser, lake.folder / "report.html", width=375) as page:
        assert [each.get_attribute("id") for each in page.locator("section").all()][:2] == ["latest", "problems"]
        curves = dict(page.evaluate("document.getElementById('day-chart').data.map(each => [each.name, each.y])"))
        assert curves["SICI"][:-1] == made.curve(made.AUTUMN, zone="SICI")
        assert "Sunday 2024-10-27" in page.inner_text("#latest") and "provisional" in page.inner_text("#latest")
        assert page.locator("#problems li").all_inner_texts() == [each["message"] for each in lake.json("health")]
        assert "2024-03-31" in page.inner_text("#problems")
        drawn = page.locator("#coverage details", has_text="GME MGP").locator(".line i").all()
        assert [each.get_attribute("class") for each in drawn] == ["rejected", "in_part", "loaded"]
        lines = page.locator("#coverage details", has_text="GME MGP").locator(".line")
        assert lines.count() == 8  # March to October, the empty months too
        border = page.locator("#coupling tr", has_text="HU-SK").inner_text().split()
        assert border == ["HU-SK", "incomplete", "5,000", "8,759", "0.0%"]
        assert page.evaluate(
            "[...document.querySelectorAll('.scroll')].every(each => each.scrollWidth <= each.clientWidth)"
        )
