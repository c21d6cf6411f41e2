from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
GRAMMAR = ["--lang", "de", "--parser", "grammar", "--model", EXAMPLES / "german.pcfg", "--no-cache"]


def test_one_tree_for_each_line(treemt):
    result = treemt("parse", *GRAMMAR, stdin="\nWir konnten es nicht einreichen.\nnicht (nicht)\n")
    tree = (EXAMPLES / "german.trees").read_text().splitlines()[2]
    assert result.stdout == f"\n{tree}\n(ROOT nicht -LRB- nicht -RRB-)\n"
    assert "1 of 3 sentences could not be parsed" in result.stderr
    assert "line 3: no parse: no S covers the sentence" in result.stderr
    words = treemt("reorder", "de-en/collins", stdin=result.stdout).stdout
    assert words == "\nWir konnten nicht einreichen es .\nnicht ( nicht )\n"


def test_raw_text_is_parsed_restructured_and_translated(treemt):
    command = ["translate", EXAMPLES / "de-en.scfg", "--rules", "de-en/collins"]
    from_text = treemt(*command, EXAMPLES / "german.txt", *GRAMMAR).stdout
    assert from_text == treemt(*command, EXAMPLES / "german.trees").stdout
    assert from_text.endswith("We could not submit it .\n")


@pytest.mark.parametrize("command", [["reorder", "de-en/collins"], ["translate", "ja-en"]])
def test_parser_options_need_a_language(treemt, command):
    assert "--parser is for raw text" in treemt(*command, "--parser", "udpipe", status=2).stderr


def test_the_cache_is_cleared_of_parses_alone(treemt, cache_folder):
    treemt("parse", *GRAMMAR[:-1], stdin="Wir konnten es nicht einreichen.\n")
    (cache_folder / "notes").touch()
    assert treemt("cache").stdout.startswith(f"{cache_folder}: ")
    assert len(list(cache_folder.iterdir())) == 2
    treemt("cache", "--clear")
    assert [path.name for path in cache_folder.iterdir()] == ["notes"]
