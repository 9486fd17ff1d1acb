package atomicfile

import (
	"errors"
	"io/fs"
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
	if errors.Is(err, fs.ErrPermission) { // one that may be written and not read, like a letter box
		return nil
	} else if err != nil {
		return err
	}
	defer folder.Close()
	if err := folder.Sync(); !errors.Is(err, syscall.EINVAL) { // some file systems need none, and say so
		return err
	}
	return nil
}
