package filelock

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// These are Linux's open file description locks. They are apart from those of flock.

func lockSpan(file *os.File, s span, exclusive bool) error {
	lock := unix.Flock_t{Type: unix.F_RDLCK, Start: s.at, Len: s.len}
	if exclusive {
		lock.Type = unix.F_WRLCK
	}
	err := unix.FcntlFlock(file.Fd(), unix.F_OFD_SETLK, &lock)
	if errors.Is(err, unix.EAGAIN) || errors.Is(err, unix.EACCES) {
		return ErrLocked
	}
	return err
}

func unlockSpan(file *os.File, s span) {
	_ = unix.FcntlFlock(file.Fd(), unix.F_OFD_SETLK, &unix.Flock_t{Type: unix.F_UNLCK, Start: s.at, Len: s.len})
}

// heldSpan returns a lock that another open file has within a span, if there is one.
func heldSpan(file *os.File, within span) (held span, isHeld bool) {
	lock := unix.Flock_t{Type: unix.F_WRLCK, Start: within.at, Len: within.len}
	err := unix.FcntlFlock(file.Fd(), unix.F_OFD_GETLK, &lock)
	// A network file system shows a lock on the whole file, which is this very writer's, as one from byte 0.
	return span{lock.Start, lock.Len}, err == nil && lock.Type != unix.F_UNLCK && lock.Start >= doorbellAt
}
