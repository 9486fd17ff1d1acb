package engine

import (
	"os"

	"golang.org/x/sys/unix"
)

// Sync skips the file's times, which would cost each commit a write to the journal.
func (d disk) Sync() error {
	for {
		switch err := unix.Fdatasync(int(d.Fd())); err {
		case nil:
			return nil
		case unix.EINTR:
		default:
			return &os.PathError{Op: "sync", Path: d.Name(), Err: err}
		}
	}
}
