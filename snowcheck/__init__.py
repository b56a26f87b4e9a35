"""Compliance checker and metadata writer for the ESA Snow CCI climate data records.

`__all__` is the public interface. The submodules are not part of it.
"""

import logging

from snowcheck.api import check, check_release, stamp, write
from snowcheck.common.errors import ComplianceError, SnowcheckError, StampError, UsageError
from snowcheck.common.findings import Finding, LayerSummary, Report, Severity, Skipped
from snowcheck.delivery.model import Delivery
from snowcheck.reports.release import ReleaseReport
from snowcheck.version import __version__
from snowcheck.writer.model import Change, StampResult

__all__ = [
    "Change",
    "ComplianceError",
    "Delivery",
    "Finding",
    "LayerSummary",
    "ReleaseReport",
    "Report",
    "Severity",
    "Skipped",
    "SnowcheckError",
    "StampError",
    "StampResult",
    "UsageError",
    "__version__",
    "check",
    "check_release",
    "stamp",
    "write",
]

logging.getLogger(__name__).addHandler(
    logging.NullHandler()
)  # silent, unless the caller sets up logging
