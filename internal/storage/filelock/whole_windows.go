package filelock

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

// RenamesOverOpenFiles says whether a file can be replaced while it is open.
const RenamesOverOpenFiles = false

// Windows enforces its locks, so a byte far past any content stands for the whole file.
func wholeFile() *windows.Overlapped { return &windows.Overlapped{OffsetHigh: 1 << 30} }

func lockWhole(file *os.File, exclusive bool) error {
	flags := uint32(windows.LOCKFILE_FAIL_IMMEDIATELY)
	if exclusive {
		flags |= windows.LOCKFILE_EXCLUSIVE_LOCK
	}
	err := windows.LockFileEx(windows.Handle(file.Fd()), flags, 0, 1, 0, wholeFile())
	if errors.Is(err, windows.ERROR_LOCK_VIOLATION) {
		return ErrLocked
	}
	return err
}

func unlockWhole(file *os.File) error {
	return windows.UnlockFileEx(windows.Handle(file.Fd()), 0, 1, 0, wholeFile())
}
