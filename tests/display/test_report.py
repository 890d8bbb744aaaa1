"""The report's template. Whole reports are tested with the commands that write them."""

import pandas as pd

from rvs_nb.display.report import render_page


def test_a_page_with_nothing_but_a_title_comes_out_whole():
    tables = dict.fromkeys(["to_check", "only_trimmed", "settings"], pd.DataFrame())
    page = render_page(title="<b>", variables=[], samples=[], pictures={}, record={}, **tables)
    assert page.startswith("<!doctype html>") and page.endswith("</html>")
    assert "<h1>&lt;b&gt;</h1>" in page
