"""A larger corpus, made of copies whose vocabularies differ, so that rules do not simply repeat.

    python benchmarks/copies.py FILE OUTPUT [--copies 10] [--trees]

Each copy after the first renames half of the words, and another half than the others. Words of up to three
letters stay, since the commonest words stay common in any amount of text. Everything is lower-cased.
"""

import argparse
import zlib
from functools import cache, partial
from pathlib import Path

from treemt.text import open_output, read_sentences
from treemt.trees import read_trees


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("--copies", type=int, default=10)
    parser.add_argument("--trees", action="store_true")
    arguments = parser.parse_args()
    write_copies(arguments.file, arguments.output, arguments.copies, trees=arguments.trees)


def write_copies(file: Path, output: Path, copies: int, *, trees: bool = False) -> None:
    with open_output(output) as stream:
        for copy in range(copies):
            rename = cache(partial(renamed, copy))
            if not trees:
                stream.writelines(" ".join(map(rename, words)) + "\n" for words in read_sentences(file))
                continue
            for tree in read_trees(file):
                for leaf in tree.leaves():
                    leaf.word = rename(leaf.word)
                print(tree, file=stream)


def renamed(copy: int, word: str) -> str:
    word, mark = word.lower(), chr(ord("α") + copy)
    return mark + word if copy and len(word) > 3 and zlib.crc32(word.encode()) >> copy % 32 & 1 else word


if __name__ == "__main__":
    main()
