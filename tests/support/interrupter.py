"""Stamps a copy of a file once for each line of the writer, and stops it at that line.

    python interrupter.py FILE PROFILE kill|fail rename|output_dir|convert FOLDER

Each attempt leaves what it leaves in FOLDER/<number>, and the exit status in FOLDER/<number>.status.
"""

import errno
import linecache
import os
import shutil
import signal
import sys
from pathlib import Path

import snowcheck

source, profile, how, move, folder = sys.argv[1:]
PLACING = ("common/drafts.py", "output/files.py", "output/replace.py", "output/new_files.py")
FILLING = ("output/apply.py", "output/rebuild.py", "output/maps.py", "writer/pipeline.py")
WRITER = PLACING + FILLING


def stamp(number, on_line):
    def trace(frame, event, _):
        if not frame.f_code.co_filename.endswith(WRITER):
            return None
        if event == "line":
            on_line((frame.f_code.co_filename, frame.f_lineno, frame.f_code.co_name))
        return trace

    place = Path(folder, str(number))
    place.mkdir(parents=True)
    options = {"rename": True} if move == "rename" else {"output_dir": place, "convert": move == "convert"}
    sys.settrace(trace)
    try:
        snowcheck.stamp(shutil.copy(source, place), profile=profile, **options)
    finally:
        sys.settrace(None)


seen = {}
stamp("whole", lambda line: seen.setdefault(line))
lines = list(seen)
lines = lines[next(n for n, line in enumerate(lines) if line[2] == "draft_in") :]  # nothing is written before
# In the code that only fills the draft, each function stands for its lines.
steps = {line if line[0].endswith(PLACING) else line[2]: line for line in lines}

# A line that only moves a value between variables leaves the disk as the line before it did.
for number, step in enumerate(step for step in steps.values() if "(" in linecache.getline(*step[:2])):

    def interrupt(line, step=step):
        if line == step:
            if how == "kill":
                os.kill(os.getpid(), signal.SIGKILL)
            raise OSError(errno.ENOSPC, "No space left on device")

    if (child := os.fork()) == 0:
        status = 0
        try:
            stamp(number, interrupt)
        except (snowcheck.StampError, OSError):
            status = 1
        os._exit(status)
    Path(folder, f"{number}.status").write_text(str(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])))
