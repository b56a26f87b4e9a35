"""How many cores this process may really use."""

import math
import os
from collections.abc import Iterator
from pathlib import Path


def allowed_cores(
    cgroups: Path = Path("/sys/fs/cgroup"),
    membership: Path = Path("/proc/self/cgroup"),
) -> int:
    """Slurm limits the cores by the CPU affinity, and a container limits them by a cgroup quota."""
    cores = os.cpu_count() or 1
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    for quota in _quotas(cgroups, membership):
        cores = min(cores, math.ceil(quota))
    return max(1, cores)


def _quotas(cgroups: Path, membership: Path) -> Iterator[float]:
    """The quota, in cores, of each cgroup that this process is in, and of the cgroups above it."""
    folders = {Path()}
    for entry in _words(membership):
        group = Path(entry.split(":", 2)[-1].lstrip("/"))
        folders.update([group, *group.parents])
    for folder in folders:
        words = _words(cgroups / folder / "cpu.max")
        if not words:  # version 1 of cgroups has the two numbers in two files
            words = _words(cgroups / "cpu" / folder / "cpu.cfs_quota_us")
            words += _words(cgroups / "cpu" / folder / "cpu.cfs_period_us")
        if len(words) == 2 and all(word.isdigit() for word in words):
            quota, period = words
            yield int(quota) / int(period)


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []
