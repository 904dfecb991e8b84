"""The summaries stay small and true, and the reports show them."""

import shutil
from xml.etree import ElementTree

import numpy as np
import pytest

from datumlink.caveats import Caveat
from datumlink.geoid import Box, build_tile, egm2008
from datumlink.verify._junit import junit_xml
from datumlink.verify._record import Mismatch, TileUse
from datumlink.verify._report import report_html
from datumlink.verify._statistics import Latency, Thinned, Timeline
from tests.verify.streams import SHORT, compare, edit, gga, plus
from tests.verify.ublox import drive

MARKUP = "<img src=x>&\x01\udc80.log"


def with_tile(result):
    info = build_tile(egm2008(), Box(43, 41, 44, 43)).info
    result._run.tiles = [TileUse("area.dlt", info, "grid")]
    return result


@pytest.fixture
def failed():
    def spoil(data):
        return edit("GNGGA,093020", 9, plus(0.005))(data).replace(b"$GNGSA", b"<b>x</b>", 1)

    result = with_tile(compare(SHORT, spoil))
    result._run.source = MARKUP
    return result


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("Chromium is not on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


def opened(browser, result, folder, width):
    (folder / "report.html").write_bytes(report_html(result))
    page = browser.new_page(viewport={"width": width, "height": 800})
    events = []
    page.on("request", lambda request: events.append(request.url))
    page.on("console", lambda message: events.append(message.text))
    page.goto((folder / "report.html").as_uri())
    assert events == [page.url]  # nothing else fetched, and no complaint about the SVG
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    return page


def test_percentiles_are_within_one_percent():
    samples = np.random.default_rng(2).lognormal(size=5000)
    latency = Latency()
    for sample in samples:
        latency.add(sample)
    for percent in (50, 90, 99):
        exact = np.percentile(samples, percent, method="inverted_cdf")
        assert latency.percentile_ms(percent) == pytest.approx(exact, rel=0.01)


def test_thinning_keeps_the_ends_and_the_timeline_keeps_a_lone_peak():
    thinned, timeline = Thinned(100), Timeline(100)
    for index in range(10_007):
        thinned.add(index)
        timeline.add(index, None, {"error": 9 if index == 4321 else 0})
    assert thinned.items() == [*range(0, 10_007, 128), 10_006]
    assert [s.line for s in timeline.stretches if s.peaks["error"]] == [4321 // 128 * 128]


def test_the_page_stays_small_after_a_day_of_failures(failed):
    figures = failed._figures
    for second, (a, b) in enumerate(np.random.default_rng(3).random((86_400, 2)).tolist()):
        series = ("position", "position beyond", "heights", "heights beyond")
        figures.errors.add(second, second, dict.fromkeys(series, a))
        figures.track.add((43 + a, 42 + b))
        figures.wrong_places.add((43 + a, 42 + b))
        figures.geoid.add((second, second, a, b))
        failed._add(Mismatch(second, "position", "m" * 150, "e" * 120, "g" * 120))
    assert len(report_html(failed)) < 200_000


def test_junit_names_the_failed_checks_and_keeps_text_as_text(failed):
    suite = ElementTree.fromstring(junit_xml(failed)).find("testsuite")
    failures = [case.get("name") for case in suite.findall("testcase[failure]")]
    assert (failures, suite.get("failures")) == (["altitude", "stream"], "2")
    assert suite.find("properties/property").get("value").startswith("<img src=x>&")


def test_junit_does_not_pass_a_run_that_compared_nothing():
    suite = ElementTree.fromstring(junit_xml(compare(b"noise", bytes))).find("testsuite")
    assert suite.get("errors") == "1"


@pytest.mark.parametrize("width", [1100, 340])
def test_a_failing_report_in_chromium(browser, failed, tmp_path, width):
    page = opened(browser, failed, tmp_path, width)
    assert page.inner_text(".verdict strong") == "FAIL"
    assert "GGA: altitude is off by" in page.inner_text("#mismatches")
    assert "<b>x</b>" in page.inner_text("#mismatches")
    assert "<img src=x>&" in page.inner_text("body") and not page.query_selector("img")
    beyond, limit = (
        page.locator(f"path.{name}").last.bounding_box() for name in ("beyond", "limit")
    )
    assert beyond["y"] < limit["y"]  # the heights' curve rises above the limit
    assert page.pdf().startswith(b"%PDF")


def test_a_passing_report_draws_the_track_inside_its_tile(browser, tmp_path):
    page = opened(browser, with_tile(compare(SHORT, bytes)), tmp_path, 1100)
    assert page.inner_text(".verdict strong") == "PASS"
    assert page.locator(".plot").count() == 7 and not page.query_selector("#mismatches")
    tile, track = (page.locator(f"path.{name}").last.bounding_box() for name in ("tile", "track"))
    assert (track["x"] - tile["x"]) / tile["width"] == pytest.approx(0.44, abs=0.03)  # 41.88 E
    assert (track["y"] - tile["y"]) / tile["height"] == pytest.approx(0.70, abs=0.03)  # 43.30 N


def test_a_warning_turns_the_banner_from_green_to_amber(browser, tmp_path):
    result = compare(SHORT, bytes)
    result.warnings.append(Caveat("position_leak", MARKUP))
    page = opened(browser, result, tmp_path, 340)
    assert page.inner_text(".verdict strong") == "PASS WITH 1 WARNING"
    colour = page.eval_on_selector(".verdict strong", "node => getComputedStyle(node).color")
    assert colour == "rgb(168, 95, 0)"
    assert "<img src=x>&" in page.inner_text("#warnings") and not page.query_selector("img")


@pytest.mark.parametrize("name, plots", [("NAV-PVT", 7), ("NAV-POSECEF", 4)])
def test_a_log_of_frames_alone_has_its_charts(browser, tmp_path, name, plots):
    page = opened(browser, with_tile(compare(drive(30, name), bytes)), tmp_path, 1100)
    assert "30 fixes in 30 frames" in page.inner_text(".verdict")
    assert page.locator(".plot").count() == plots


@pytest.mark.parametrize(
    "data",
    [b"", gga(), gga("9000.00,N,00000.00,E") + gga("8959.00,S,17959.99,W", ",,,")],
    ids=["empty", "one fix", "both poles"],
)
def test_odd_runs_still_give_a_page(browser, tmp_path, data):
    result = with_tile(compare(data, bytes))
    assert result.passed == ("PASS" in opened(browser, result, tmp_path, 700).title())
