package engine

import (
	"errors"
	"fmt"
	"os"

	"github.com/plumb/plumb/internal/storage/pager"
)

// OpenFile opens and locks the index at path: for many readers, or for one writer.
func OpenFile(path string, write bool, kind Kind, config Config) (*DB, error) {
	file, size, err := OpenLocked(path, write)
	if err != nil {
		return nil, err
	}
	var db *DB
	if write {
		db, err = OpenWriter(disk{file}, size, file, kind, config)
	} else {
		db, err = OpenReader(pager.Source{ReaderAt: file, Size: size, Local: true}, file, kind, config)
	}
	if err != nil {
		file.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return db, nil
}

// OpenLocked returns the file that is at path while the lock is held, and its size.
func OpenLocked(path string, exclusive bool) (*os.File, int64, error) {
	flag := os.O_RDONLY
	if exclusive {
		flag = os.O_RDWR
	}
	for {
		if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() { // opening a pipe would wait
			return nil, 0, fmt.Errorf("%s: %w", path, pager.ErrNotIndex)
		}
		file, err := os.OpenFile(path, flag, 0)
		if err != nil {
			return nil, 0, err
		}
		if err := lock(file, exclusive); err != nil {
			file.Close()
			if errors.Is(err, ErrLocked) && exclusive {
				return nil, 0, fmt.Errorf("%s: %w: it cannot be changed while another process or handle has it open", path, err)
			}
			if errors.Is(err, ErrLocked) {
				return nil, 0, fmt.Errorf("%s: %w: another process or handle has it open for writing", path, err)
			}
			return nil, 0, fmt.Errorf("locking %s: %w", path, err)
		}
		held, err := file.Stat()
		if err != nil {
			file.Close()
			return nil, 0, err
		}
		// A rebuild may have put another file there before the lock was taken.
		if named, err := os.Stat(path); err == nil && os.SameFile(held, named) {
			return file, held.Size(), nil
		}
		file.Close()
	}
}

// A disk is a file that syncs as little as will keep its content and size.
type disk struct{ *os.File }
