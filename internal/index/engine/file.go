package engine

import (
	"fmt"
	"os"

	"github.com/plumb/plumb/internal/storage/filelock"
	"github.com/plumb/plumb/internal/storage/pager"
)

// OpenFile opens and locks the index at path: as its one writer, or as one of any number of readers.
func OpenFile(path string, write bool, kind Kind, config Config) (db *DB, err error) {
	if write {
		return openLocked(path, os.O_RDWR, (*filelock.File).LockForWriting, func(file *filelock.File, source pager.Source) (*DB, error) {
			return openWriter(disk{file.File}, source, file, kind, config)
		})
	}
	db, err = openShared(path, kind, config)
	if err == nil && (config.Follow || db.isOutdated()) {
		db.watcher = watch(db, path)
	}
	return db, err
}

// openShared opens a reader that has its checkpoint pinned.
func openShared(path string, kind Kind, config Config) (*DB, error) {
	return openLocked(path, os.O_RDONLY, (*filelock.File).LockForReading, func(file *filelock.File, source pager.Source) (*DB, error) {
		db, err := OpenReader(source, file, kind, config)
		if err != nil {
			return nil, err
		}
		db.shared = file
		file.Pin(db.Store.Epoch().Checkpoint())
		return db, file.GiveWay(db.isOutdated())
	})
}

// OpenToReplace opens the index at path for reading, and keeps writers out until the file is closed.
func OpenToReplace(path string, kind Kind, config Config) (db *DB, held *os.File, err error) {
	db, err = openLocked(path, os.O_RDWR, (*filelock.File).LockForWriting, func(file *filelock.File, source pager.Source) (*DB, error) {
		held = file.File
		return OpenReader(source, nil, kind, config)
	})
	return db, held, err
}

func openLocked(path string, flag int, lock func(*filelock.File) error, open func(*filelock.File, pager.Source) (*DB, error)) (db *DB, err error) {
	file, err := filelock.Open(path, flag, lock)
	if err != nil {
		return nil, err
	}
	size, err := file.Size()
	if err == nil {
		db, err = open(file, pager.Source{ReaderAt: file, Size: size, Local: true, Peers: file})
	}
	if err != nil {
		file.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return db, nil
}

// A disk is a file that syncs as little as will keep its content and size.
type disk struct{ *os.File }
