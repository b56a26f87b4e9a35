"""File locks, which keep us from reading a file while another program writes it.

HDF5 locks each file that it opens, with the system call flock. NFS and Lustre may not offer that
call, and then HDF5 refuses the file. This is why many users turn HDF5's locks off.
"""

import errno
import fcntl
import os
import sys

_HDF5_SETTING = "HDF5_USE_FILE_LOCKING"
_SET_BY_US = "SNOWCHECK_TAKES_THE_LOCKS"


def lock_shared(descriptor: int) -> int:
    """Keeps writers out until the descriptor is closed. Gives 0, or the errno if that fails."""
    try:
        fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno or errno.ENOLCK
    return 0


def take_over_locking() -> None:
    """Turns HDF5's locks off in one of our own processes. This must be done before HDF5 is loaded.

    We then lock each file ourselves. Unlike HDF5, we go on if the file system has no locks.
    """
    if not _hdf5_locks_are_off() and "netCDF4" not in sys.modules:
        os.environ.update({_HDF5_SETTING: "FALSE", _SET_BY_US: "1"})


def _hdf5_locks_are_off() -> bool:
    return os.environ.get(_HDF5_SETTING, "").upper() in ("FALSE", "0")


def writers_take_no_lock() -> bool:
    """Whether the user has turned HDF5's locks off.

    In that case we cannot see that another program is still writing a file.
    """
    return _hdf5_locks_are_off() and _SET_BY_US not in os.environ


def lacks_locks(descriptor: int) -> bool:
    """Whether the file system has no locks. EWOULDBLOCK only means that the file is in use."""
    return lock_shared(descriptor) not in (0, errno.EWOULDBLOCK)


def why_hdf5_cannot_lock(descriptor: int) -> str | None:
    """HDF5 does not say why it refuses a file. If locks are the cause, this gives the message."""
    if _hdf5_locks_are_off() or not lacks_locks(descriptor):
        return None
    cause = os.strerror(lock_shared(descriptor))
    return (
        f"this file system has no file locks ({cause}), but HDF5 needs one; "
        f"set {_HDF5_SETTING}=FALSE before Python starts"
    )
