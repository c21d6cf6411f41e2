import shutil
from pathlib import Path

import pytest
from serving import find_browser, open_browser, serving

from treemt.rewrite import load_rules

pytest.importorskip("selenium")
pytestmark = pytest.mark.skipif(not find_browser(), reason="needs chromium and chromedriver")

from selenium.webdriver import ActionChains, Keys  # noqa: E402
from selenium.webdriver.support.ui import Select, WebDriverWait  # noqa: E402

EXAMPLES = Path(__file__).parents[2] / "examples"
MARKUP = "<img/src=x>"
TREES = f"""(S (PPER Es) (VVFIN hört) (ADV {MARKUP}) (PTKVZ auf))
(S (PPER Es) (VVFIN regnet))
(S (N حامد) (V نامزد) (AUX تھا))
"""


class Page:
    def __init__(self, browser):
        self.browser = browser

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def one(self, selector):
        return WebDriverWait(self.browser, 30, 0.05).until(lambda _: self.all(selector))[0]

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((each) => each.textContent.trim())"
        return self.browser.execute_script(script, selector)

    def expect(self, selector, *beginnings):
        """Wait until the selected elements have texts that begin like these."""

        def holds(_):
            found = self.texts(selector)
            return len(found) == len(beginnings) and all(map(str.startswith, found, beginnings))

        try:
            WebDriverWait(self.browser, 30, 0.05).until(holds)
        finally:
            assert holds(None), self.texts(selector)

    def click(self, selector):
        self.browser.execute_script("document.querySelector(arguments[0]).click()", selector)

    def append(self, editor, text):
        self.one(f"#{editor}-editor textarea").send_keys(Keys.CONTROL, Keys.END, Keys.NULL, text)

    def hover(self, selector, index):
        ActionChains(self.browser, duration=0).move_to_element(self.all(selector)[index]).perform()


@pytest.fixture(scope="module")
def browser():
    with open_browser() as browser:
        yield browser


@pytest.fixture
def page(browser):
    yield Page(browser)
    assert browser.get_log("browser") == []  # No script failed, and nothing foreign was asked for.


def test_edit_see_pin_and_save(page, tmp_path):
    rules, trees, links = tmp_path / "my.rules", tmp_path / "trees", tmp_path / "links"
    rules.write_text("version 1\n")
    trees.write_text(TREES, encoding="utf-8")
    links.write_text("0-0 1-1 2-3 3-2\n0-0 1-1\n\n")
    with serving("--rules", rules, "--trees", trees, "--alignments", links) as server:
        page.browser.get(server.url)
        page.expect(".after", f"Es hört {MARKUP} auf", "Es regnet", "حامد")
        first, _, last = (word.rect["x"] for word in page.all(".after[dir=rtl] bdi"))
        assert first > last

        page.append("rules", "rule particle\n  match S < VVFIN=verb < PTKVZ=it\n  move it after v")
        page.expect(".faulty .message", "the pattern names no node 'v'")
        page.expect(".faulty u", "v")
        page.expect(".keyword", "version", "rule", "match")

        page.append("rules", "erb\n")
        page.expect(".after", f"Es hört auf {MARKUP}", "Es regnet", "حامد")
        page.expect(".sentence li", "particle move it after verb auf−1")
        page.expect("#effects td", "particle", "1", "1", "0", "−1")
        assert not page.all(".faulty")

        page.all(".sentence")[1].click()
        page.one("#why button:not(.fired)").click()
        page.expect("#reasons li", "line 3 (S Es regnet) '< PTKVZ=it' fails")

        page.click("#effects .helped button")
        page.expect(".after", "Es hört auf")
        page.one(".sentence .number").click()
        page.expect("#trees [data-name^=t]", "Es", "hört", "auf", MARKUP)
        assert not page.all("img")

        page.one("#pin").click()
        page.expect(".status", "1 rule; its example passes")
        assert rules.read_text() == "version 1\n"
        page.one("#rules-editor .save").click()
        page.expect(".state", "saved")
    [example] = load_rules(rules).examples
    assert example.expected == ["Es", "hört", "auf", MARKUP]


def test_hover_browse_and_edit_the_grammar(page, tmp_path):
    grammar = Path(shutil.copy(EXAMPLES / "de-en.scfg", tmp_path))
    with serving(grammar, "--rules", "de-en/collins", "--trees", EXAMPLES / "german.trees") as server:
        page.browser.get(server.url)
        page.one("#tab-translate:not([hidden])").click()
        page.expect("#stages .target", "I will hand the report to you , so that you can perhaps adopt it .")

        page.hover("#stages .target bdi", 13)
        page.expect("#stages .lit", "uebernehmen", "uebernehmen", "adopt")
        page.expect("#applied .wrote .code", "V")
        page.expect("#applied .moved .origin", "collins.rules:", "de-en.scfg:14")
        page.expect("#grammar-editor .lit", "V   -> uebernehmen")
        page.expect("#picture text.lit", "uebernehmen", "uebernehmen", "adopt")

        page.all("#best tr")[1].click()
        page.expect("#stages .target", "I will hand the report to you , so that they can")
        page.expect("#features td", "LogWeight", "−1.273", "−0.405")  # ln(0.7 * 0.4), and ln(0.4 / 0.6).

        Select(page.one("#test-set")).select_by_value("2")
        page.expect("#stages .target", "We could not submit it .")
        page.append("grammar", "V -> einreichen => file @ 2\n")
        page.expect("#stages .target", "We could not file it .")
        page.one("#grammar-editor textarea").send_keys(Keys.CONTROL, "s")
        page.expect("#grammar-editor .state", "saved")
    assert grammar.read_text().endswith("=> file @ 2\n")


@pytest.mark.parametrize("kind", ["hiero", "phrase"])
def test_type_a_sentence_for_a_trained_model(page, treemt, tmp_path, kind):
    corpus = "--source", EXAMPLES / "corpus/train.de", "--target", EXAMPLES / "corpus/train.en"
    treemt("train", "--kind", kind, *corpus, "-o", tmp_path / "model")
    with serving(tmp_path / "model") as server:
        page.browser.get(server.url)
        page.one("#view-translate:not([hidden]) #sentence").send_keys("Die Lehrerin sagt")
        page.expect("#stages .target", "The teacher says")
        page.hover("#stages .target bdi", 1)
        page.expect("#stages .lit", "Lehrerin", "teacher")
        Select(page.one("#picture-kind")).select_by_value("chart")
        page.expect("#picture text:last-child", "Darker")
