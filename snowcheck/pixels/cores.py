"""How many cores this process may really use."""

import math
import os
from collections.abc import Iterator
from pathlib import Path


def allowed_cores(cgroups: Path = Path("/sys/fs/cgroup"), membership: Path = Path("/proc/self/cgroup")) -> int:
    """The least of the CPU affinity, which Slurm sets, and the cgroup quotas, which containers set."""
    affinity = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min([affinity, *map(math.ceil, _quotas(cgroups, membership))]))


def _quotas(cgroups: Path, membership: Path) -> Iterator[float]:
    groups = [Path(entry.split(":", 2)[-1].lstrip("/")) for entry in _words(membership)]
    for folder in {Path(), *groups, *(parent for group in groups for parent in group.parents)}:
        version_1 = cgroups / "cpu" / folder
        words = _words(cgroups / folder / "cpu.max") or [
            *_words(version_1 / "cpu.cfs_quota_us"),
            *_words(version_1 / "cpu.cfs_period_us"),
        ]
        if len(words) == 2 and all(word.isdigit() for word in words):
            yield int(words[0]) / int(words[1])


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []
