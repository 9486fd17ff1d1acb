package draft

import (
	"errors"
	"os"
	"runtime"
	"syscall"
)

// syncFolder makes a rename in a folder durable.
func syncFolder(path string) error {
	if runtime.GOOS == "windows" { // which cannot sync a folder, and journals a rename
		return nil
	}
	folder, err := os.Open(path)
	if err != nil {
		return err
	}
	defer folder.Close()
	if err := folder.Sync(); !errors.Is(err, syscall.EINVAL) { // some file systems need none, and say so
		return err
	}
	return nil
}
