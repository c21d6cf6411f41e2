"""What long work may use: threads, processes or a cluster; memory; and folders to spill into."""

from treemt.workers.workers import Workers

__all__ = ["Workers"]
