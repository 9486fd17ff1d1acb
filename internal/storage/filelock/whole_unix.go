//go:build unix

package filelock

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// RenamesOverOpenFiles says whether a file can be replaced while it is open.
const RenamesOverOpenFiles = true

func lockWhole(file *os.File, exclusive bool) error {
	how := unix.LOCK_SH
	if exclusive {
		how = unix.LOCK_EX
	}
	err := unix.Flock(int(file.Fd()), how|unix.LOCK_NB)
	switch {
	case errors.Is(err, unix.EWOULDBLOCK):
		return ErrLocked
	case !exclusive && (errors.Is(err, unix.ENOLCK) || errors.Is(err, errors.ErrUnsupported)):
		return nil // where there are no locks there is no writer either
	}
	return err
}

func unlockWhole(file *os.File) error { return unix.Flock(int(file.Fd()), unix.LOCK_UN) }
