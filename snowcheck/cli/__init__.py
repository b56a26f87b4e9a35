"""The command line. Commands are thin, and import what is heavy only when they run."""

import atexit
import gc
import os
import signal
import sys

import click

from snowcheck.cli.check import check
from snowcheck.cli.describe import describe
from snowcheck.cli.explain import demo, profiles, rules, template, validate
from snowcheck.cli.stamp import stamp
from snowcheck.common.errors import UsageError, require_posix
from snowcheck.common.wording import printable
from snowcheck.version import __version__

_EXAMPLES = """\b
Examples:
  snowcheck demo
  snowcheck check --release archive/scfv/modis/v4.0
  snowcheck stamp out.nc --profile SWE-SSMIS_DMSP-fv4.0 --rename

\b
Exit status: 0 no error; 1 findings; 2 the run could not be done.
"""


@click.group(
    commands=[check, stamp, describe, profiles, rules, template, validate, demo],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=_EXAMPLES,
)
@click.version_option(
    __version__,
    "-V",
    "--version",
    prog_name="snowcheck",
    message="%(prog)s %(version)s",
)
def cli() -> None:
    """Check ESA Snow CCI NetCDF files, and stamp compliant metadata onto them."""
    require_posix()
    from snowcheck.reading.locks import take_over_locking

    take_over_locking()


def main() -> None:
    # No linear algebra is done, and a thread for each core in each worker would only cost time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # imports and headers make many objects and few cycles
    atexit.register(gc.freeze)  # so that Python does not search for cycles when it exits
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sys.exit(_run())


def _run() -> int:
    """The one place where an exception becomes a message and an exit status."""
    try:
        return cli.main(prog_name="snowcheck", standalone_mode=False) or 0
    except click.ClickException as error:
        error.show()
        return 2
    except UsageError as error:
        for message in error.messages:
            click.echo(f"snowcheck: error: {printable(message)}", err=True)
        return 2
    except OSError as error:
        click.echo(f"snowcheck: error: {printable(str(error))}", err=True)
        return 2
    except (click.Abort, KeyboardInterrupt):
        click.echo("snowcheck: interrupted", err=True)
        return 130
    except Exception as error:  # a bug of ours; status 1 would read as a verdict on the files
        if os.environ.get("SNOWCHECK_TRACEBACK"):
            raise
        hint = "SNOWCHECK_TRACEBACK=1 shows where"
        click.echo(f"snowcheck: internal error: {printable(repr(error))}; {hint}", err=True)
        return 2
