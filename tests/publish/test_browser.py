import report_files as files


def test_the_page_asks_for_nothing_has_a_sidebar_and_fits_a_phone(synthetic):
    with files.browser_page(synthetic / "report.html") as (page, requests):
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True, True]
        sidebar, main = (page.locator(name).bounding_box() for name in ("nav", "main"))
        assert sidebar["x"] + sidebar["width"] <= main["x"]
        page.click("nav >> text=RESULTS")
        assert 0 <= page.locator("#results").bounding_box()["y"] < 50
        page.set_viewport_size({"width": 360, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        assert requests == []


def test_a_request_would_be_noticed(tmp_path):
    (tmp_path / "page.html").write_text('<img src="beside.png">', encoding="utf-8")
    with files.browser_page(tmp_path / "page.html") as (_, requests):
        assert requests == [(tmp_path / "beside.png").as_uri()]
