"""Reports in a real browser: their scripts, their width, and the files that they save."""

import csv
import shutil
from xml.etree import ElementTree

import chhs
import pytest
from playwright.sync_api import sync_playwright

SVG = "{http://www.w3.org/2000/svg}"
FORMULAS = ["x < 0.3 && y > 0.1 ? 1.0 : -1.0", "-1.1 * cos(pi * x) * cos(2 * pi * y) + 0.1 * cos(3 * pi * x) - 0.05"]


@pytest.fixture
def page(drop, command, tmp_path):
    """The report of a study, which has no frame files."""
    (tmp_path / "case.toml").write_text(str(chhs.load_case(drop, {"initial.noise": 0.1, "output.every": 0.005})))
    sweeps = ["--set=sweep.initial.seed=[1, 2]", f"--set=sweep.initial.phi={FORMULAS}"]
    assert command("run", "case.toml", "--out=study", *sweeps, "--set=output.fit_window=[0.005, 0.02]").returncode == 0
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        errors = []
        page.on("pageerror", lambda error: errors.append(error))
        page.goto((tmp_path / "study/report.html").as_uri())
        yield page
        assert errors == []


def saved(page, figure, kind):
    with page.expect_download() as download:
        figure.get_by_role("button", name=kind).click()
    assert download.value.suggested_filename.endswith("." + kind.lower())
    return download.value.path()


def rows_of(file):
    with open(file, encoding="utf-8") as table:
        return list(csv.DictReader(table))


def test_a_study_and_its_members_fit_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 740})
    for _ in range(2):
        page.reload()
        assert page.locator("figure.plot svg").count() == page.locator("figure.plot").count() > 5
        assert page.evaluate(
            "[...document.querySelectorAll('html, .table')].every(e => e.scrollWidth <= e.clientWidth)"
        )
        if page.get_by_role("link").count() > 0:
            page.get_by_role("link").last.click()
            page.wait_for_url("**/runs/*/report.html")


def test_a_plot_of_a_study_is_saved_with_its_numbers_and_its_labels(page, tmp_path):
    figure = page.locator("figure.plot").first
    points, means = rows_of(saved(page, figure, "CSV")), rows_of(tmp_path / "study/study.csv")
    measured = [point for point in points if not point["curve"].endswith("the fit")]
    assert [point["curve"] for point in measured[::5]] == [f'initial.phi = "{text}"' for text in FORMULAS]
    assert len(points) - len(measured) == 2 * 4
    for point, mean in zip(measured, means, strict=True):
        assert (float(point["time"]), float(point["L"])) == (float(mean["time"]), float(mean["length_energy_mean"]))
        margin = 12.706 * float(mean["length_energy_sem"])
        assert float(point["half of the 95% interval"]) == pytest.approx(margin, rel=1e-4)

    drawing = ElementTree.parse(saved(page, figure, "SVG"))
    assert {"time", "L", f'initial.phi = "{FORMULAS[0]}"'} <= {text.text for text in drawing.iter(SVG + "text")}
    assert len(list(drawing.iter(SVG + "circle"))) == 2 * 4  # t = 0 has no place on a log axis


def test_a_run_saves_the_picture_and_the_spectrum_that_its_slider_shows(page, tmp_path):
    member = next((tmp_path / "study/runs").iterdir())
    page.goto((member / "report.html").as_uri())
    page.get_by_role("slider").fill("2")
    picture = ElementTree.parse(saved(page, page.locator("figure.film"), "SVG"))
    field, _colour_bar = picture.iter(SVG + "image")
    assert float(field.get("width")) / float(field.get("height")) == 1.0 / 0.6
    assert field.get("{http://www.w3.org/1999/xlink}href").startswith("data:image/png")
    assert [text.text for text in picture.iter(SVG + "text") if text.text.startswith("t =")] == ["t = 0.01"]

    first = rows_of(saved(page, page.locator("figure.plot", has_text="Structure factor"), "CSV"))[0]
    shell = next(row for row in rows_of(member / "structure.csv") if float(row["time"]) == 0.01)
    assert (first["curve"], float(first["S(k)"])) == ("t = 0.01", float(shell["S"]))
