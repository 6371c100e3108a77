from graphline.flows.report import outlier_rows, picture_png, report_html
from tests.flows.report.runs import HOSTILE, tied_path
from tests.production.conftest import chromium, page  # noqa: F401  (fixtures)


def test_in_a_browser_the_page_is_whole_and_users_text_stays_text(tmp_path, page):  # noqa: F811
    names = [f"<b>{i}" for i in range(200)] + HOSTILE
    ties = [[10 * i, 190 - i] for i in range(len(HOSTILE))]
    graph, result = tied_path(200, ties, names=names, warnings=HOSTILE, bound=len(ties))
    file = tmp_path / "report.html"
    file.write_text(report_html(result, picture_png(graph, result), outlier_rows(graph, result)), "utf-8")
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(file.as_uri())

    assert [url for url in requested if not url.startswith("data:")] == [file.as_uri()]
    assert page.locator("img").evaluate("picture => picture.naturalWidth") > 1000
    assert page.locator("script, b, a").count() == 0
    assert page.locator(".warning").all_inner_texts() == HOSTILE
    assert {*HOSTILE, "<b>0 (rank 0) ↔ <b>190 (rank 190)"} <= set(page.locator("td").all_inner_texts())
    assert "optimal" in page.locator(".verdict").inner_text()
    assert page.evaluate("document.documentElement.scrollWidth") == 390
