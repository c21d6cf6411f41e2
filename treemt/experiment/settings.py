"""What a system is trained on, and how."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from treemt.align import AlignSettings
from treemt.errors import TreemtError
from treemt.extract import ExtractSettings
from treemt.extract.settings import Kind
from treemt.lm import pruning_thresholds
from treemt.parsers import ParserSettings
from treemt.text.preparing import Preparation
from treemt.tune import TuneSettings


@dataclass(frozen=True)
class TrainData:
    source: Path
    """One side of the bitext; without `target`, a file that holds both."""
    target: Path | None = None
    source_trees: Path | None = None
    target_trees: Path | None = None
    alignments: Path | None = None
    dev_source: Path | None = None
    """Text or trees."""
    dev_target: tuple[Path, ...] = ()
    monolingual: tuple[Path, ...] = ()
    """More text of the target language, for the language model."""
    language_models: tuple[Path, ...] = ()
    """Further ready-made models, each a feature of its own."""
    languages: tuple[str, ...] = ()
    """The source and the target language, for TMX."""
    encoding: str | None = None

    def __post_init__(self) -> None:
        if bool(self.dev_source) != bool(self.dev_target):
            raise TreemtError("a dev set needs both a source and a target")
        if len(self.languages) not in (0, 2):
            raise TreemtError("languages are a source and a target")


@dataclass(frozen=True)
class LmSettings:
    order: int = 5
    prune: tuple[int, ...] = ()
    """For each length, drop the n-grams seen this often or less."""

    def __post_init__(self) -> None:
        pruning_thresholds(self.order, self.prune)


@dataclass(frozen=True)
class SearchSettings:
    pop_limit: int = 200
    span_limit: int = 15

    def __post_init__(self) -> None:
        if min(self.pop_limit, self.span_limit) < 1:
            raise TreemtError("the pop limit and the span limit must be at least 1")


@dataclass(frozen=True)
class TrainSettings:
    kind: Kind = "hiero"
    rules: str | None = None
    """A rule file or shipped name. It restructures the source in training and in translation."""
    parser: ParserSettings | None = None
    """Of the source, wherever its trees are needed and not given."""
    target_parser: ParserSettings | None = None
    source: Preparation = field(default=Preparation())
    target: Preparation = field(default=Preparation())
    align: AlignSettings = field(default=AlignSettings())
    lm: LmSettings = field(default=LmSettings())
    extract: ExtractSettings = field(default=ExtractSettings(table_limit=40))
    search: SearchSettings = field(default=SearchSettings())
    tune: TuneSettings = field(default=TuneSettings())

    def extraction(self) -> ExtractSettings:
        return replace(self.extract, kind=self.kind)
