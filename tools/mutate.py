"""Makes small changes (mutants) to a copy of the code, and shows those that no test notices.

    python tools/mutate.py [--mutants 100] [--seed 0] [--seconds 20] [--only 7,12] [TESTS ...]

cosmic-ray makes the mutants. The same seed and the same code give the same mutants, with the same
numbers. After you have added a test, try a survivor again with `--only` and the file of that test.

The tests first run once, to learn which of them reach each mutant. Each mutant then gets only
those, and only as many as fit into `--seconds` of CPU time. So the score is a lower bound.
"""

import argparse
import ast
import contextlib
import difflib
import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator, operator_names

ROOT = Path(__file__).resolve().parents[1]
PARTS = [
    "snowcheck/engine/**/*.py",
    "snowcheck/writer/**/*.py",
    "snowcheck/cache/**/*.py",
    "snowcheck/configuration/policy.py",
    "snowcheck/configuration/folding.py",
    "snowcheck/configuration/model.py",
]
SECONDS_OF_A_HANG = 900  # tests that take this long wait for something that never comes


@dataclass(frozen=True)
class Mutant:
    number: int
    path: Path  # relative to the project
    line: int
    code: str  # of the whole file


def possible_changes(code):
    """For each place (line and column) that can be changed, the arguments for `mutate_code`."""
    nodes = list(ast_nodes(get_ast(code)))
    annotations = spans_of_annotations(code)
    changes = defaultdict(list)
    for name in sorted(operator_names()):
        if get_operator(name).arguments():  # these must be told which variables to change
            continue
        operator = get_operator(name)()
        spans = [span for node in nodes for span in operator.mutation_positions(node)]
        for occurrence, (place, _) in enumerate(spans):
            if not any(start <= place < end for start, end in annotations):
                changes[place].append((operator, occurrence))
    return changes


def spans_of_annotations(code):
    spans = []
    for node in ast.walk(ast.parse(code)):
        hint = getattr(node, "annotation", None) or getattr(node, "returns", None)
        if hint:
            spans.append(((hint.lineno, hint.col_offset), (hint.end_lineno, hint.end_col_offset)))
    return spans


def sample_mutants(copy, count, seed):
    """Draws places, and one change for each. Otherwise a `+` would count 11 times, an `if` once."""
    places = []
    for path in sorted(path for pattern in PARTS for path in copy.glob(pattern)):
        for (line, _), changes in sorted(possible_changes(path.read_text()).items()):
            places.append((path, line, changes))
    rng = random.Random(seed)
    rng.shuffle(places)
    mutants = []
    for path, line, changes in places:
        code = mutate_code(path.read_text(), *rng.choice(changes))
        with contextlib.suppress(SyntaxError):  # for example, the * before keyword arguments
            ast.parse(code)
            mutants.append(Mutant(len(mutants) + 1, path.relative_to(copy), line, code))
        if len(mutants) == count:
            break
    print(f"There are {len(places)} places to change. The sample has {len(mutants)} of them.")
    return mutants


def statements_to_watch(tree, line):
    """The innermost statement on this line, if it is in the body of a function.

    Constants, defaults and decorators are run only once, by the import. For those, we watch the
    first statement of every function in the file.
    """
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    around_the_line = []
    for function in functions:
        for node in ast.walk(function):
            is_inner_statement = isinstance(node, ast.stmt) and node is not function
            if is_inner_statement and node.lineno <= line <= node.end_lineno:
                around_the_line.append(node)
    if around_the_line:
        return [max(around_the_line, key=lambda node: node.lineno)]
    return [function.body[0] for function in functions]


class AddProbes(ast.NodeTransformer):
    """Puts a call of `mutate_probe.reached` before the statements of the mutants."""

    def __init__(self, tree, mutants):
        self.probes = defaultdict(list)
        for mutant in mutants:
            probe = ast.parse(f"__import__('mutate_probe').reached({mutant.number})").body[0]
            for statement in statements_to_watch(tree, mutant.line):
                self.probes[statement].append(probe)

    def visit(self, node):
        self.generic_visit(node)
        if node in self.probes:
            return [*self.probes[node], node]
        return node


@contextlib.contextmanager
def changed(path, code):
    original = path.read_text()
    path.write_text(code)
    yield
    path.write_text(original)


@contextlib.contextmanager
def running_pytest(copy, arguments, **options):
    """Starts pytest in the copy. At the end, it kills all that a mutant has left running."""
    environment = {
        **os.environ,
        "PYTHONPATH": str(copy),
        "OPENBLAS_NUM_THREADS": "1",
        "PYTHONDONTWRITEBYTECODE": "",  # or each new process would compile the code again
        # Beside Dask's idle threads, snowcheck would start a new interpreter in every later test.
        "DASK_SCHEDULER": "synchronous",
        "XDG_CACHE_HOME": str(copy / "cache"),  # a mutant must not write to the user's cache
    }
    command = [sys.executable, "-m", "pytest", "-q", "--tb=no", "--basetemp=../pytest", *arguments]
    process = subprocess.Popen(command, cwd=copy, env=environment, process_group=0, **options)
    try:
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def survey_tests(copy, mutants, tests):
    """Gives the CPU seconds of each test that passes, and the tests that reach each mutant."""
    with contextlib.ExitStack() as stack:
        for path in {mutant.path for mutant in mutants}:
            tree = ast.parse((copy / path).read_text())
            AddProbes(tree, [mutant for mutant in mutants if mutant.path == path]).visit(tree)
            stack.enter_context(changed(copy / path, ast.unparse(tree)))
        shutil.copy(copy / "tools/mutate_probe.py", copy)  # so that every process can import it
        (copy / "reached.txt").touch()
        with running_pytest(copy, ["-p", "mutate_probe", *tests]) as process:
            process.wait()
    if process.returncode not in (0, 1) or not (copy / "costs.txt").exists():
        sys.exit("The tests do not run even without a mutant.")

    costs = {}
    for line in (copy / "costs.txt").read_text().splitlines():
        seconds, _, test = line.partition(" ")
        costs[test] = float(seconds)
    reaching = defaultdict(set)
    for line in (copy / "reached.txt").read_text().splitlines():
        number, _, test = line.partition(" ")
        if test in costs:
            reaching[int(number)].add(test)
    for mutant in mutants:
        if not statements_to_watch(ast.parse((copy / mutant.path).read_text()), mutant.line):
            reaching[mutant.number] = set(costs)  # the file has no function to watch
    return costs, reaching


def choose_tests(tests, costs, seconds):
    """Takes the quickest case of each test function, then the second quickest, and so on."""
    cases_so_far = Counter()
    ranked = []
    for test in sorted(tests, key=lambda test: (costs[test], test)):
        function = test.partition("[")[0]
        cases_so_far[function] += 1
        ranked.append((cases_so_far[function], costs[test], test))
    chosen = []
    for _, cost, test in sorted(ranked):
        if cost <= seconds:
            chosen.append(test)
            seconds -= cost
    return chosen


def first_failure(copy, mutant, tests, seconds):
    """Says how the tests noticed the mutant. It gives None if they did not."""

    def stop_endless_loops():
        limit = 3 * seconds + 20
        resource.setrlimit(resource.RLIMIT_CPU, (limit, limit))

    if not tests:
        return None
    output = copy / "output.txt"
    with (
        changed(copy / mutant.path, mutant.code),
        output.open("w") as stream,
        running_pytest(
            copy, ["-x", *tests], stdout=stream, stderr=stream, preexec_fn=stop_endless_loops
        ) as process,
    ):
        try:
            status = process.wait(SECONDS_OF_A_HANG)
        except subprocess.TimeoutExpired:
            return "the tests hang"
    if status == 0:
        return None
    for line in output.read_text(errors="replace").splitlines():
        if line.startswith(("FAILED ", "ERROR ", "E ")):
            return line
    return f"pytest ended with status {status}"


def print_difference(copy, mutant):
    original = (copy / mutant.path).read_text().splitlines()
    lines = list(difflib.unified_diff(original, mutant.code.splitlines(), n=1))
    for line in lines[3:]:  # the first three name the file and the place
        print(f"    {line}")


def try_mutants(copy, mutants, tests, seconds):
    costs, reaching = survey_tests(copy, mutants, tests)
    # Python would take a mutant of the same size, written in the same second, for the old code.
    compile_all = ["-m", "compileall", "-qf", "--invalidation-mode=checked-hash", "snowcheck"]
    subprocess.run([sys.executable, *compile_all], cwd=copy, check=True)

    survivors = []
    for mutant in mutants:
        chosen = choose_tests(reaching[mutant.number], costs, seconds)
        failure = first_failure(copy, mutant, chosen, seconds)
        title = f"{mutant.number:3} {mutant.path}:{mutant.line}"
        if failure:
            print(f"{title} was noticed: {failure}")
        else:
            survivors.append(str(mutant.number))
            total = len(reaching[mutant.number])
            print(f"{title} SURVIVED {len(chosen)} of the {total} tests that reach it")
            print_difference(copy, mutant)
    noticed = len(mutants) - len(survivors)
    print(f"Survivors: {','.join(survivors) or 'none'}")
    print(f"The tests noticed {noticed} of {len(mutants)} mutants ({noticed / len(mutants):.0%}).")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tests", nargs="*", default=["tests"], help="folders or files of tests")
    parser.add_argument("--mutants", type=int, default=100, help="the size of the sample")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=int, default=20, help="CPU time of tests for a mutant")
    parser.add_argument("--only", help="try only these mutants of the sample, such as 7,12")
    options = parser.parse_args()
    if options.mutants < 1:
        parser.error("--mutants must be at least 1")
    if any(Path(test).is_absolute() for test in options.tests):
        parser.error("name the tests relative to the project, because they run in a copy of it")
    sys.stdout.reconfigure(line_buffering=True)

    with tempfile.TemporaryDirectory(prefix="snowcheck-mutate-") as folder:
        copy = Path(folder, "project")
        left_out = shutil.ignore_patterns(".git", ".venv", ".*_cache", "__pycache__", "build")
        shutil.copytree(ROOT, copy, ignore=left_out)
        mutants = sample_mutants(copy, options.mutants, options.seed)
        if options.only:
            numbers = options.only.split(",")
            mutants = [mutant for mutant in mutants if str(mutant.number) in numbers]
            if len(mutants) < len(set(numbers)):
                parser.error(f"--only takes numbers from 1 to {options.mutants}, with commas")
        try_mutants(copy, mutants, options.tests, options.seconds)


if __name__ == "__main__":
    main()
