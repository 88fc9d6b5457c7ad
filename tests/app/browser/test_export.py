import zipfile

import numpy as np
import pandas as pd

import steer


def save(tab, name, folder):
    with tab.page.expect_download() as download:
        tab.click(name)
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return path


def test_results_are_saved_and_the_report_opens_offline(open_app, planted_file, tmp_path):
    with steer.Project.open(planted_file) as project:
        project.apply(steer.Rename(0, "=Risky"))
    tab = open_app(planted_file)
    tab.go("Export")
    assert tab.button("Saved sets: CSV").is_disabled()

    table = pd.read_parquet(save(tab, "Documents: Parquet", tmp_path)).set_index("id")
    np.testing.assert_allclose(table.filter(regex=r"^topic_\d"), tab.model.document_topics())
    assert pd.read_csv(save(tab, "Topics: CSV", tmp_path))["name"][0] == "'=Risky"
    assert "apostrophe" in tab.page.locator(".export-page .callout").inner_text()
    with zipfile.ZipFile(save(tab, "Charts: SVG images", tmp_path)) as archive:
        assert "charts/topic-3-words.svg" in archive.namelist()

    report, requests = save(tab, "Report: Web page", tmp_path), []
    page = tab.context.new_page()
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report.as_uri())
    assert tab.model.top_words(0)[0] in page.locator("#topic-0 svg").first.text_content()
    assert "=Risky" in page.locator("#edits").inner_text()
    assert requests == [report.as_uri()]
