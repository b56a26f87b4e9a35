"""File locks. HDF5 takes them with flock, which NFS and Lustre may not offer, and which users turn off."""

import errno
import fcntl
import os
import sys

_HDF5_SETTING = "HDF5_USE_FILE_LOCKING"
_SET_BY_US = "SNOWCHECK_TAKES_THE_LOCKS"


def lock_shared(descriptor: int) -> int:
    """Keeps writers out until the descriptor is closed. Gives 0, or the errno that says why not."""
    try:
        fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno or errno.ENOLCK
    return 0


def take_over_locking() -> None:
    """For processes of our own, before they load HDF5. We lock each file ourselves, or go on without."""
    if not _is_off() and "netCDF4" not in sys.modules:
        os.environ.update({_HDF5_SETTING: "FALSE", _SET_BY_US: "1"})


def _is_off() -> bool:
    return os.environ.get(_HDF5_SETTING, "").upper() in ("FALSE", "0")


def writers_take_no_lock() -> bool:
    """Whether the user has turned HDF5's locks off, so that a file which is still being written looks finished."""
    return _is_off() and _SET_BY_US not in os.environ


def lacks_locks(descriptor: int) -> bool:
    return lock_shared(descriptor) not in (0, errno.EWOULDBLOCK)


def why_hdf5_cannot_lock(descriptor: int) -> str | None:
    """For a file that HDF5 has refused without a cause."""
    if _is_off() or not lacks_locks(descriptor):
        return None
    return (
        f"this file system has no file locks ({os.strerror(lock_shared(descriptor))}), and HDF5 insists on one; "
        f"set {_HDF5_SETTING}=FALSE before Python starts"
    )
