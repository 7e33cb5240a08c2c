"""The report in a real browser, checked against `membership()`."""

import re
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import hnx_eqlrg as eq

playwright = pytest.importorskip(
    "playwright.sync_api", reason="the browser tests need the package playwright"
)
expect = playwright.expect

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
# Canvases keep no record of the text that is drawn on them.
RECORD_TEXT = """
const fillText = CanvasRenderingContext2D.prototype.fillText;
window.written = [];
CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
  if (this.canvas.id === "network") written.push([text, x, y]);
  fillText.call(this, text, x, y);
};"""


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        pytest.skip("the browser tests need chromium or google-chrome on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=OFFLINE)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a flow's report, which may raise no error and load nothing else."""
    page = browser.new_page(viewport={"width": 1366, "height": 768}, offline=True)
    path, problems, requests = tmp_path / "flow.html", [], set()
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda message: problems.append(message.text))
    page.on("request", lambda request: requests.add(request.url))
    page.add_init_script(RECORD_TEXT)

    def open_report(flow, **options):
        eq.report(flow, path, **options)
        page.goto(path.as_uri())
        page.locator("#groups li").first.wait_for()
        return page

    yield open_report
    page.close()
    assert not problems
    assert {url for url in requests if not url.startswith("blob:")} == {path.as_uri()}


@pytest.fixture(scope="module")
def novel():
    return eq.rg_flow(nx.les_miserables_graph())


def groups_at(flow, level, kind="node"):
    """The members of each supernode, by its id, as text."""
    column = flow.membership([level]).loc[kind][level]
    return {
        str(k): set(map(str, v.index)) for k, v in column.groupby(column, sort=False)
    }


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def listed(page):
    while page.is_visible("#more-groups"):
        page.click("#more-groups")
    sizes = [int(re.sub(r"\D", "", text)) for text in texts(page, "#groups .size")]
    assert sizes == sorted(sizes, reverse=True)
    return dict(zip(texts(page, "#groups .name"), sizes, strict=True))


def members(page):
    while page.is_visible("#more-members"):
        page.click("#more-members")
    return set(texts(page, "#members li"))


def labels_at(page, level):
    """Where each text of the network's picture is."""
    page.evaluate("written.length = 0")
    page.fill("#level", str(level))
    found = page.evaluate("written")
    return {re.sub("[\u2068\u2069]", "", t): {"x": x, "y": y} for t, x, y in found}


def search(page, text):
    page.fill("#search", text)
    page.keyboard.press("Enter")


def test_slider_shows_each_levels_supernodes_and_error(opened, novel):
    page = opened(novel)
    errors = eq.fidelity(novel, n_modes=10).groupby("level")["error"].max()
    for level in (0, 1, 6, 12, len(novel) - 1):
        page.fill("#level", str(level))
        groups = groups_at(novel, level)
        assert listed(page) == {name: len(own) for name, own in groups.items()}
        expect(page.locator("#status")).to_contain_text(f"77 nodes in {len(groups)} ")
        if 0 < level <= 12:
            expect(page.locator("#error-here")).to_contain_text(
                f"error {100 * errors[level]:.2g}%"
            )
    page.click("#advice button")
    expect(page.locator("#level")).to_have_value(str((errors > 0.05).idxmax() - 1))


def test_search_follows_a_node_through_the_levels(opened, novel):
    page = opened(novel)
    search(page, "coSÈtte")
    sizes = []
    for level in range(0, len(novel), 2):
        page.fill("#level", str(level))
        name = novel.membership().loc[("node", "Cosette"), level]
        assert members(page) == groups_at(novel, level)[name]
        assert texts(page, "#groups [aria-current=true] .name") == [name]
        sizes.append(len(members(page)))
    history = re.findall(r"(\d+) at level (\d+)", page.inner_text("#history"))
    for level, size in zip(range(0, len(novel), 2), sizes, strict=True):
        assert size == max([1, *(int(n) for n, at in history if int(at) <= level)])
    search(page, "Napoleon III")
    expect(page.locator("#match-count")).to_have_text("0 matches")


def test_a_click_opens_a_supernode_in_the_list_and_in_both_pictures(opened, novel):
    page, groups = opened(novel), groups_at(novel, 6)
    labels = labels_at(page, 6)
    for name in sorted(groups, key=lambda name: -len(groups[name]))[:2]:
        page.click("#network", position=labels[f"{name} +{len(groups[name]) - 1}"])
        assert members(page) == groups[name]
    page.locator("#groups button").nth(3).click()
    assert members(page) == groups[texts(page, "#groups .name")[3]]
    page.click("#streams", position={"x": 400, "y": 250})
    level = int(page.input_value("#level"))
    assert abs(level / len(novel) - 0.5) < 0.1
    assert members(page) in groups_at(novel, level).values()


def test_the_keyboard_is_enough(opened, novel):
    page = opened(novel)
    for key in ("Tab", "Tab", "Home", *["ArrowRight"] * 6, "Tab", "Enter", "Tab"):
        page.keyboard.press(key)
    expect(page.locator("#level")).to_have_value("7")
    page.keyboard.type("mme")
    second = texts(page, "#matches bdi:first-child")[1]
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    assert texts(page, "#members [aria-current=true]") == [second]
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert members(page) == max(groups_at(novel, 7).values(), key=len)
    expect(page.locator("#groups button").first).to_be_focused()


def test_names_stay_text_and_fit_a_phone(opened):
    names = [
        "</script><h1>heading</h1>",
        "<!-- script --><img src=missing.png>",
        "\"double\" 'single' `back` \\1 &amp; ${x}",
        "שלום עולם (1)",
        "\u202eturned round",
        "two\nlines\u2028and \0 🙂",
        "__proto__",
        "long" * 200,
    ]
    graph = nx.path_graph(names)
    nx.set_node_attributes(graph, {name: name for name in names}, names[0])
    flow = eq.rg_flow(graph)
    page = opened(flow, color=names[0], title=names[0])
    assert page.title() == names[0]
    assert texts(page, "h1") == [names[0]]
    page.set_viewport_size({"width": 360, "height": 740})
    for level in (0, len(flow) - 1):
        page.fill("#level", str(level))
        search(page, names[3])
        assert set(listed(page)) == set(groups_at(flow, level))
        assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert members(page) == set(names)
    assert not page.locator("img").count()


def test_make_up_labels_and_options(opened):
    graph = nx.karate_club_graph()
    flow = eq.rg_flow(graph, n_nodes=9, f=0.2)
    page = opened(flow, color="club", label={k: f"member {k}" for k in graph})
    expect(page.locator("#level")).to_have_value(str(len(flow) - 1))
    assert texts(page, "#options b") == ["n_nodes=9", "f=0.2"]
    assert "kappa=4.0" in texts(page, "#options li")
    page.locator("#groups button").first.click()
    largest = max(groups_at(flow, len(flow) - 1).values(), key=len)
    assert members(page) == {f"member {k}" for k in largest}
    share = np.mean([graph.nodes[int(k)]["club"] == "Officer" for k in largest])
    expect(page.locator("#selection-summary")).to_contain_text(f"Officer ({share:.0%})")


def test_both_sides_of_the_drug_classes(opened, shared_data):
    drugs = eq.datasets.load_drug_classes(shared_data / "NDC-classes")
    flow = eq.rg_flow(drugs, steps=1, f=0.2, engine="dense")
    page = opened(flow, label="name", n_modes=1)
    page.locator("#groups button").first.click()
    assert members(page) == max(groups_at(flow, 1, "vertex").values(), key=len)
    products = max(groups_at(flow, 1, "hyperedge").values(), key=len)
    search(page, min(products))
    expect(page.locator("#side")).to_have_value("1")
    names = drugs.edges.to_dataframe["name"]
    assert members(page) == {names[int(product)] for product in products}


def test_a_large_level_is_drawn_round_the_followed_node(opened, monkeypatch):
    monkeypatch.setattr("hnx_eqlrg._report._PLAIN", 0)
    flow = eq.custom_flow(nx.path_graph(4000), [{k: k // 250 for k in range(4000)}])
    page = opened(flow, n_modes=1)
    search(page, "3000")
    assert members(page) == set(map(str, range(3000, 3250)))
    drawn = list(map(int, labels_at(page, 0)))
    assert 3000 in drawn
    assert all(abs(node - 3000) <= 250 for node in drawn)
    expect(page.locator("#network-caption")).to_contain_text("Only 500 of 4,000")


UNUSUAL = {
    "one level": (lambda: eq.rg_flow(nx.path_graph(3), steps=0), "took no step"),
    "no link": (lambda: eq.rg_flow(nx.empty_graph(3)), "no error to show"),
    "one node": (lambda: eq.rg_flow(nx.empty_graph(1)), "1 node in 1 supernode"),
    "directed": (
        lambda: eq.rg_flow(nx.cycle_graph(6, nx.DiGraph)),
        "Directions are left out",
    ),
    "continued": (
        lambda: eq.rg_flow(eq.renormalize(nx.path_graph(20), n_nodes=9)),
        "stands for 20 nodes",
    ),
    "old file": (
        lambda: eq.load_flow(Path(__file__).parent / "data" / "version-1.flow"),
        "rule='propagator'",
    ),
    "fragments": (
        lambda: eq.rg_flow(eq.generators.er_hypergraph(30, mean_degree=0.8)),
        "30 vertices",
    ),
}


@pytest.mark.parametrize("case", UNUSUAL)
def test_unusual_flows(opened, case):
    make, phrase = UNUSUAL[case]
    page = opened(flow := make())
    expect(page.locator("body")).to_contain_text(phrase, use_inner_text=True)
    kind = flow[0].nodes["kind"][0]
    for level in (0, len(flow) - 1):
        page.fill("#level", str(level))
        page.locator("#groups button").first.click()
        assert members(page) in groups_at(flow, level, kind).values()
