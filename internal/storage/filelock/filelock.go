// Package filelock lets processes share an index file: one writer, and any number of readers beside
// it. It needs no second file and no right to write. Its locks belong to the open file, so they end
// when that is closed or its process dies.
//
// The writer holds an exclusive lock on the whole file, as in every release. All else is said with
// locks on single bytes far past any content:
//
//   - Each reader holds a shared lock on the byte of its checkpoint, and the writer reuses no space
//     of that checkpoint or a later one.
//   - The writer holds a range whose place and length tell how far it has committed.
//   - The writer holds the doorbell, from before it has the whole file. See [File.GiveWay].
//
// Where a system has no such locks, readers take a shared lock on the whole file instead. The file
// then has either readers or a writer.
package filelock

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/plumb/plumb/internal/storage/pager"
)

var ErrLocked = errors.New("the index is in use")

// Where the locks lie. The byte of a checkpoint is pinsAt plus its number. That of 0, which no
// checkpoint has, holds them all.
const (
	doorbellAt  = 1 << 60
	pinsAt      = 2 << 60
	noticesAt   = 4 << 60
	noticeSpace = 2 * pager.MaxLog // for each checkpoint
)

// A File is an open index file. It implements [pager.Peers].
type File struct {
	*os.File
	pin      uint64
	isPinned bool
	isGuard  bool // it has a shared lock on the whole file
	notice   span
}

// A span is a range of bytes.
type span struct{ at, len int64 }

// Open opens the file at path, and takes its first lock with one of the methods of File.
func Open(path string, flag int, lock func(*File) error) (*File, error) {
	for {
		if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() { // opening a pipe would wait
			return nil, fmt.Errorf("%s: %w", path, pager.ErrNotIndex)
		}
		file, err := os.OpenFile(path, flag, 0)
		if err != nil {
			return nil, err
		}
		f := &File{File: file}
		if err := lock(f); err != nil {
			file.Close()
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		if !f.isReplaced(path) { // a rebuild may have put another file there before the lock was taken
			return f, nil
		}
		file.Close()
	}
}

func (f *File) isReplaced(path string) bool {
	held, err := f.Stat()
	if err != nil {
		return false
	}
	named, err := os.Stat(path)
	return err != nil || !os.SameFile(held, named)
}

// Size implements [pager.Peers].
func (f *File) Size() (int64, error) {
	info, err := f.Stat()
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

// PollInterval is how often a reader that has cause to must look for a writer.
const PollInterval = 100 * time.Millisecond

// LockForWriting makes this the one writer.
func (f *File) LockForWriting() error {
	ringErr := lockSpan(f.File, span{doorbellAt, 1}, true)
	if errors.Is(ringErr, ErrLocked) {
		return fmt.Errorf("%w: another process or handle has it open for writing", ErrLocked)
	}
	err := lockWhole(f.File, true)
	for tries := 0; ringErr == nil && errors.Is(err, ErrLocked) && tries < 100; tries++ { // while readers give way
		time.Sleep(PollInterval / 10)
		err = lockWhole(f.File, true)
	}
	switch {
	case errors.Is(err, ErrLocked) && ringErr == nil:
		return fmt.Errorf("%w: it cannot be changed while the first release of plumb has it open, nor on a network file system while anyone has", err)
	case errors.Is(err, ErrLocked):
		return fmt.Errorf("%w: on this system it cannot be changed while another process or handle has it open", err)
	case err != nil:
		return fmt.Errorf("locking it: %w", err)
	}
	return nil
}

// KeepWritersOut takes a shared lock on the whole file.
func (f *File) KeepWritersOut() error {
	err := lockWhole(f.File, false)
	if errors.Is(err, ErrLocked) {
		return fmt.Errorf("%w: another process or handle has it open for writing", err)
	} else if err != nil {
		return fmt.Errorf("locking it: %w", err)
	}
	f.isGuard = true
	return nil
}

// LockForReading holds every checkpoint, until Pin says which is read. If the file may be one that
// the first release writes, GiveWay must follow.
func (f *File) LockForReading() error {
	if lockSpan(f.File, span{pinsAt, 1}, false) != nil {
		return f.KeepWritersOut()
	}
	f.isPinned = true
	return f.GiveWay(true)
}

// GiveWay is for a reader that may be beside a writer of the first release, which heeds no pins.
// The reader keeps such writers out. But it lets go for one that rings the doorbell, and for good
// once the file has a format that the first release refuses. It must be called every PollInterval
// until then.
func (f *File) GiveWay(firstReleaseMayWrite bool) error {
	if !f.isPinned {
		return nil
	}
	_, isRinging := heldSpan(f.File, span{doorbellAt, 1})
	switch mustGuard := firstReleaseMayWrite && !isRinging; {
	case mustGuard && !f.isGuard:
		return f.guard()
	case !mustGuard && f.isGuard:
		f.isGuard = false
		// On a network file system the two kinds of lock are one, and the pin goes too.
		return errors.Join(unlockWhole(f.File), lockSpan(f.File, span{pinsAt + int64(f.pin), 1}, false))
	}
	return nil
}

// guard is KeepWritersOut, unless the writer that is in the way rings the doorbell in a moment.
func (f *File) guard() (err error) {
	for range 20 {
		err = f.KeepWritersOut()
		if _, isRinging := heldSpan(f.File, span{doorbellAt, 1}); err == nil || isRinging {
			return nil
		}
		time.Sleep(PollInterval / 20)
	}
	return err
}

// Pin holds a checkpoint and all later ones, and lets go of the earlier. It must not go back.
func (f *File) Pin(checkpoint uint64) {
	if !f.isPinned || checkpoint == f.pin {
		return
	}
	if lockSpan(f.File, span{pinsAt + int64(checkpoint), 1}, false) == nil { // else the old pin serves
		unlockSpan(f.File, span{pinsAt + int64(f.pin), 1})
		f.pin = checkpoint
	}
}

// IsRead implements [pager.Peers].
func (f *File) IsRead(checkpoint uint64) bool {
	_, isHeld := heldSpan(f.File, span{pinsAt, int64(checkpoint) + 1})
	return isHeld
}

// Announce implements [pager.Peers].
func (f *File) Announce(at pager.Position) {
	next := span{noticesAt + int64(at.Checkpoint%pager.MaxAnnounced)*noticeSpace, at.LogEnd + 1}
	_ = lockSpan(f.File, next, true) // where that fails, so do the readers' pins
	if f.notice.len > 0 && f.notice.at != next.at {
		unlockSpan(f.File, f.notice)
	}
	f.notice = next
}

// Writer implements [pager.Peers].
func (f *File) Writer() (at pager.Position, isThere bool) {
	held, isThere := heldSpan(f.File, span{noticesAt, pager.MaxAnnounced * noticeSpace})
	return pager.Position{Checkpoint: uint64(held.at-noticesAt) / noticeSpace, LogEnd: held.len - 1}, isThere && held.at >= noticesAt
}
