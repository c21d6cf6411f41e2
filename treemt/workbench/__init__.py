"""The workbench: a local page for editing rules and grammars, and seeing at once what they do."""

from treemt.workbench.server import serve
from treemt.workbench.workspace import Workspace

__all__ = ["Workspace", "serve"]
