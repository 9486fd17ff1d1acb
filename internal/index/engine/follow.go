package engine

import (
	"fmt"
	"math"
	"os"
	"slices"
	"time"

	"github.com/plumb/plumb/internal/storage/filelock"
	"github.com/plumb/plumb/internal/storage/pager"
)

// A watcher is the goroutine of a reader that must heed a writer in another process: to take up its
// commits, or to give way to it on a file of format 1.
//
// Compaction puts a new file at the path. A reader that follows then opens a second DB, the
// successor, to which the first passes every call. The old file stays open while it has readers.
type watcher struct {
	first    *DB
	path     string
	epochs   []heldEpoch // that may have readers, oldest first; the last is the present one
	examined os.FileInfo // the file that was last seen at the path
	failures int         // rounds in a row

	stop, stopped chan struct{}
}

type heldEpoch struct {
	*pager.Epoch
	db *DB
}

func watch(db *DB, path string) *watcher {
	w := &watcher{first: db, path: path, stop: make(chan struct{}), stopped: make(chan struct{})}
	w.noteEpoch(db)
	w.examined, _ = db.shared.Stat()
	go func() {
		defer close(w.stopped)
		ticks := time.NewTicker(filelock.PollInterval)
		defer ticks.Stop()
		for {
			select {
			case <-ticks.C:
				w.poll()
			case <-w.stop:
				return
			}
		}
	}()
	return w
}

// poll does one round. A failure leaves the reader in a state that is still whole, and the next round tries again.
func (w *watcher) poll() {
	db := w.first.Now()
	err := db.shared.GiveWay(db.isOutdated())
	if !db.Follow {
		return
	}
	if err == nil {
		err = db.catchUp()
		w.noteEpoch(db)
		w.followReplacement(db)
		w.letGo()
	}
	w.noteOutcome(err)
}

// noteOutcome makes queries fail while the reader has been unable to follow for a second, since
// they might else give stale answers in silence.
func (w *watcher) noteOutcome(err error) {
	if err == nil {
		w.failures = 0
		w.first.lag.Store(nil)
		return
	}
	w.failures++
	if w.failures >= int(time.Second/filelock.PollInterval) {
		err = fmt.Errorf("the writer's commits cannot be taken up: %w", err)
		w.first.lag.Store(&err)
		db := w.first.Now()
		db.Grid.Reset(db.head.Load().sequence) // it answers without acquiring a state
	}
}

func (w *watcher) noteEpoch(db *DB) {
	if now := db.Store.Epoch(); len(w.epochs) == 0 || now != w.epochs[len(w.epochs)-1].Epoch {
		w.epochs = append(w.epochs, heldEpoch{now, db})
	}
}

// catchUp takes up what another process has committed.
func (db *DB) catchUp() error {
	db.writing.Lock()
	defer db.writing.Unlock()
	view, err := db.Store.Look()
	if err != nil {
		return err
	}
	if view.Root == nil && len(view.Commits) == 0 {
		db.Store.TakeUp(view)
		return nil
	}
	next := *db.head.Load()
	sequence := next.sequence + 1
	if view.Root != nil {
		_, fresh, err := readRoot(db.Store, view)
		if err != nil {
			return err
		}
		next = *fresh
		next.db = db
		db.Grid.Reset(sequence) // what a checkpoint has changed is in no log
	}
	if err := next.replay(view.Commits, sequence); err != nil {
		return err
	}
	db.Store.TakeUp(view)
	next.epoch = db.Store.Epoch()
	db.head.Store(&next)
	db.current.Store(&next)
	return nil
}

// followReplacement moves on to another file at the path, if that is the same index.
func (w *watcher) followReplacement(db *DB) {
	named, err := os.Stat(w.path)
	if err != nil || os.SameFile(named, w.examined) {
		return
	}
	next, err := openShared(w.path, db.Kind, db.Config)
	if err != nil {
		return
	}
	w.examined = named
	if next.Identity != db.Identity {
		_ = next.closeOwn()
		return
	}
	next.replaced = db.replaced + 1
	w.noteEpoch(next)
	w.first.successor.Store(next)
	db.current.Store(nil)
	db.Store.DropCache()
	db.Grid.Reset(math.MaxInt64)
}

// letGo drops the earlier epochs that have no reader left, and moves the pins up to the others.
func (w *watcher) letGo() {
	last := len(w.epochs) - 1
	var kept []heldEpoch
	for i, e := range w.epochs {
		if i == last || !e.IsIdle() {
			kept = append(kept, e)
		}
	}
	for _, e := range w.epochs {
		if oldest := slices.IndexFunc(kept, func(k heldEpoch) bool { return k.db == e.db }); oldest >= 0 {
			e.db.shared.Pin(kept[oldest].Checkpoint())
		} else {
			e.db.shared.Close()
		}
	}
	w.epochs = kept
}

// close ends the goroutine, and closes the files that have been replaced.
func (w *watcher) close() {
	close(w.stop)
	<-w.stopped
	for _, e := range w.epochs {
		if e.db != w.first.Now() {
			e.db.shared.Close()
		}
	}
}
