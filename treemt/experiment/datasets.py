"""Download public corpora, pinned by commit and by checksum."""

import hashlib
from collections.abc import Callable, Mapping
from http.client import HTTPException
from pathlib import Path
from typing import NamedTuple
from urllib.request import urlopen

from treemt.errors import TreemtError
from treemt.text import Source, open_output
from treemt.text.markup import unescape

_TIMEOUT_SECONDS = 60


class RemoteFile(NamedTuple):
    name: str
    size: int
    sha256: str


class Dataset(NamedTuple):
    """`files` are keyed by the names that they get here."""

    credit: str
    base_url: str
    files: Mapping[str, RemoteFile]


DATASETS = {
    "multi30k": Dataset(
        "Multi30k, by Elliott, Frank, Sima'an and Specia (2016): https://github.com/multi30k/dataset",
        "https://raw.githubusercontent.com/multi30k/dataset/a3d2e0d26b56f3846f66a952536ffed4e401d05a"
        "/data/task1/tok",
        {
            "train.de": RemoteFile(
                "train.lc.norm.tok.de",
                2_150_008,
                "cb5a23529b65ec2061f1dc446192a9c37382b63cc75f81a0be59d34894b3a505",
            ),
            "train.en": RemoteFile(
                "train.lc.norm.tok.en",
                1_837_696,
                "08925f8e0572bcd5a006702fc5fe20e2d77c6917d4eebd576fc20de6693c2119",
            ),
            "dev.de": RemoteFile(
                "val.lc.norm.tok.de",
                77_273,
                "97232bd273eceb7207f689527386a97e4be2616b18ada47576bdaf96c8ae1f00",
            ),
            "dev.en": RemoteFile(
                "val.lc.norm.tok.en",
                64_608,
                "46573ce391ae227f1c72f873392436a20ef18e0a6d518098cfbd70b77c8572ec",
            ),
            "test.de": RemoteFile(
                "test_2016_flickr.lc.norm.tok.de",
                71_917,
                "c6a33d39d48f9f510de147651316cd9d918e09ad0219df734a2f16b6baccacc4",
            ),
            "test.en": RemoteFile(
                "test_2016_flickr.lc.norm.tok.en",
                63_307,
                "5b7f32627cf99eced828311b955dae9800bb52bc8b91cf8b6526829e605b29d2",
            ),
        },
    )
}


def download(
    dataset: Dataset,
    folder: Source,
    *,
    base_url: str | None = None,
    on_file: Callable[[str], None] = lambda url: None,
) -> list[Path]:
    """Fetch a data set into a folder, with Moses's escapes undone. `base_url` names a mirror.

    Nothing is written until every checksum is right, and no file with other contents is replaced.
    `on_file` is told each address before it is fetched.
    """
    base_url = (dataset.base_url if base_url is None else base_url).rstrip("/")
    if not base_url.startswith(("http://", "https://")):
        raise TreemtError(f"the address must begin with http:// or https://, unlike {base_url!r}")
    texts = {}
    for name, remote in dataset.files.items():
        on_file(url := f"{base_url}/{remote.name}")
        texts[Path(folder, name)] = unescape(_fetch(url, remote).decode())
    try:
        for path, text in texts.items():
            if path.exists() and path.read_bytes() != text.encode():
                raise TreemtError(f"{path} exists and holds something else; remove it or name another folder")
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise TreemtError(f"cannot write to {folder}: {error.strerror or error}") from None
    for path, text in texts.items():
        with open_output(path) as file:
            file.write(text)
    return list(texts)


def _fetch(url: str, remote: RemoteFile) -> bytes:
    try:
        with urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
            content: bytes = response.read(remote.size + 1)
    except (HTTPException, OSError, ValueError) as error:
        raise TreemtError(f"cannot download {url}: {error}") from None
    if hashlib.sha256(content).hexdigest() != remote.sha256:
        raise TreemtError(f"{url} has the wrong SHA-256: it was cut short or changed; nothing was written")
    return content
