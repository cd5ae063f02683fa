import csv

import pytest

import mrcap


def compare(work, *arguments):
    result = work.mrcap("compare", "params", *arguments)
    with (work.root / "comparison/comparison.csv").open(encoding="utf-8-sig", newline="") as file:
        return result, list(csv.DictReader(file))


def test_published_own_and_new_values_stand_side_by_side(work):
    work.river("creek", "published: {abundance: 149, se: 25}")
    result, [row] = compare(work, "--set", "estimator=chapman")
    assert result.exit_code == 0
    assert [float(row[key]) for key in ("published", "own", "new", "change")] == [149, 150, 151.5, 1.5]
    assert float(row["change_percent"]) == pytest.approx(1)
    assert row["decisions"] == "estimator: bailey → chapman"
    assert row["flips"] == ""
    assert result.stdout.splitlines()[2].split()[-7:] == [
        "149",
        "(25)",
        "150",
        "(25)",
        "152",
        "(21)",
        "+1.0%",
    ]
    assert not work.reports.exists()


def test_a_management_conclusion_that_flips_is_called_out(work):
    # Against 120, Bailey's z = 30 / 25.4 = 1.18 and Chapman's 31.5 / 21.1 = 1.49. The test needs 1.28.
    work.river("creek", "management: {threshold: 120}")
    work.river("safe", "management: {threshold: 60}")
    result, rows = compare(work, "--set", "estimator=chapman")
    assert [row["flips"] for row in rows] == ["yes", "no"]
    assert "FLIPS: not shown above 120 → above 120" in result.stdout
    assert "flips in 1 of 2 tests" in result.stdout


def test_an_estimate_that_the_new_settings_rule_out_gives_its_reason_and_the_rest_go_on(work):
    rows = [f"{event},{tag}" for event in range(1, 6) for tag in range(100, 200) if tag % (event + 1) == 0]
    work.write("data/five.csv", "\n".join(["event,tag", *rows]))
    work.river("creek", "estimates: [{name: five events, data: ../data/five.csv}, {name: two events}]")
    result, [five, two] = compare(work, "--set", "estimator=chapman")
    assert result.exit_code == 0
    assert float(five["own"]) > 0
    assert five["new"] == ""
    assert "two events" in five["note"]
    assert float(two["new"]) == 151.5


def test_a_cut_off_above_one_estimates_limit_spares_the_others(work, root):
    snake = (root / "params/snake-2011.yml").as_posix()
    entries = "[{name: small, max_length: 449}, {name: all}]"
    work.write("params/creek.yml", f"extends: '{snake}'\nareas: []\nlength_breaks: []\nestimates: {entries}")
    result, [small, whole] = compare(work, "--set", "min_length=450")
    assert result.exit_code == 0
    assert (small["new"], small["note"][:22]) == ("", "Under the new settings")
    assert (
        float(whole["new"])
        == mrcap.estimate(snake, min_length=450, areas=[], length_breaks=[]).headline.value
    )


def test_a_bad_params_file_is_listed_and_the_rest_are_compared(work):
    work.write("params/bad.yml", "river: Nowhere")
    result, rows = compare(work, "--set", "estimator=chapman")
    assert result.exit_code == 2
    assert "bad was not compared" in result.stderr
    assert len(rows) == 1


def test_a_mistyped_setting_is_an_error_and_not_a_finding(work):
    result = work.mrcap("compare", "params", "--set", "estimater=chapman")
    assert result.exit_code == 2
    assert "estimator" in result.stderr
    assert not (work.root / "comparison").exists()


def test_the_page_has_a_figure_needs_no_network_and_keeps_text_as_text(work):
    work.river("creek", "name: '=1+1 <script>$x^'")
    _, [row] = compare(work)
    page = (work.root / "comparison/comparison.html").read_text(encoding="utf-8")
    assert 'src="data:image/svg+xml' in page
    assert "http" not in page.replace(page[page.index("base64,") : page.index("<figcaption")], "")
    assert "&lt;script&gt;" in page
    assert "<script>" not in page
    assert row["estimate"].startswith("'=")


def test_a_users_file_is_not_overwritten(work):
    mine = work.write("comparison/comparison.csv", "mine")
    assert work.mrcap("compare", "params").exit_code == 2
    assert mine.read_text(encoding="utf-8") == "mine"
