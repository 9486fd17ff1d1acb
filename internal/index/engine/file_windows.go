package engine

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

const renamesOverOpenFiles = false

// lock takes a lock that ends when the file is closed or the process dies. Windows enforces
// its locks, so this one is on a byte far past any content.
func lock(file *os.File, exclusive bool) error {
	flags := uint32(windows.LOCKFILE_FAIL_IMMEDIATELY)
	if exclusive {
		flags |= windows.LOCKFILE_EXCLUSIVE_LOCK
	}
	err := windows.LockFileEx(windows.Handle(file.Fd()), flags, 0, 1, 0, &windows.Overlapped{OffsetHigh: 1 << 30})
	if errors.Is(err, windows.ERROR_LOCK_VIOLATION) {
		return ErrLocked
	}
	return err
}
