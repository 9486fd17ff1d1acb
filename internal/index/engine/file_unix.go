//go:build unix

package engine

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

const renamesOverOpenFiles = true

// lock takes an advisory lock that ends when the file is closed or the process dies.
func lock(file *os.File, exclusive bool) error {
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
