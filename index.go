package plumb

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/index/catalog"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/engine"
	"github.com/plumb/plumb/internal/storage/pager"
)

// Options say how a process uses an index. The zero value, or nil, gives the defaults.
type Options struct {
	// Write opens the index for changes too. It has one writer at a time. On Linux, others may read
	// it meanwhile.
	Write bool
	// Follow makes an index that is opened by its path, for reading, take up what another process
	// commits, within a fraction of a second. Else it keeps the state in which it was opened, and the
	// writer cannot reuse the space of that state until it is closed. If it cannot follow for a second,
	// as when the file is damaged, its queries fail until it can.
	Follow bool
	// Memory is the budget in bytes: 256 MiB by default, 8 MiB at least. The index keeps
	// its live memory to three quarters of it, and leaves the rest for the caller's batches.
	// Only a single feature too large for that adds to it, or a single point in very many features.
	Memory int64
	// Threads limits the goroutines that one Build or LocateBatch keeps busy. The default is
	// GOMAXPROCS. Beyond two, each needs 8 MiB of the budget, and is left out without.
	Threads int
	// TempDir is where scratch files go. The default is the system's.
	TempDir string
	// Upgrading, if set, is called when an index of an earlier release is about to be brought to
	// the present format: by its first change, or by Compact. Earlier releases then refuse it.
	Upgrading func(fromFormat, toFormat int)

	_ [0]func() // not comparable, so that a later release may add any field
}

const (
	minMemory       = 8 << 20
	memoryPerThread = 8 << 20 // each keeps a few MiB of working memory
)

// resolve checks the options, and fills in the defaults.
func (o *Options) resolve() (config engine.Config, threads int, err error) {
	o = cmp.Or(o, new(Options))
	config = engine.Config{Memory: cmp.Or(o.Memory, engine.DefaultMemory), TempDir: o.TempDir, Upgrading: o.Upgrading}
	if config.Memory < minMemory {
		return config, 0, fmt.Errorf("a memory budget of %d bytes is under the least, 8 MiB", o.Memory)
	}
	if o.Threads < 0 {
		return config, 0, fmt.Errorf("%d is not a number of threads", o.Threads)
	}
	return config, min(cmp.Or(o.Threads, runtime.GOMAXPROCS(0)), int(max(2, config.Memory/memoryPerThread))), nil
}

// An Index is an open index, or a snapshot or a view of one. It is safe for concurrent use. Each
// call sees one committed state, and no query waits for a writer.
type Index struct {
	db      *engine.DB
	name    string // for errors; may be empty
	threads int

	snapshot *snapshot // nil unless the Index is one
	filter   *filter   // nil unless it is a view, or a snapshot of one
	isView   bool      // it has nothing of its own to close
	closed   atomic.Bool
	unit     atomic.Pointer[mapUnit] // of the coordinate system that NearestOnEarth last met

	// The listed property names, as the last update left them. The writer's lock guards it.
	fields  fields.List
	updates int64 // features that have been put, to order new names by
}

// A snapshot keeps a state acquired, on lane 0, while an open Index or a call holds it.
type snapshot struct {
	*engine.State
	holders atomic.Int64
}

func (s *snapshot) hold() bool {
	for n := s.holders.Load(); n > 0; n = s.holders.Load() {
		if s.holders.CompareAndSwap(n, n+1) {
			return true
		}
	}
	return false
}

func (s *snapshot) letGo() {
	if s.holders.Add(-1) == 0 {
		s.Release(0)
	}
}

// Open opens the index at path. It reads a few blocks, whatever the size of the index.
func Open(path string, opts *Options) (*Index, error) {
	config, threads, err := opts.resolve()
	if err != nil {
		return nil, err
	}
	config.Follow = opts != nil && opts.Follow
	db, err := engine.OpenFile(path, opts != nil && opts.Write, engine.Features, config)
	if err != nil {
		return nil, err
	}
	return &Index{db: db, name: path, threads: threads}, nil
}

// OpenReader opens an index of size bytes, read-only, from any source of range reads. It
// calls ReadAt from several goroutines at once, and never closes r.
func OpenReader(r io.ReaderAt, size int64, opts *Options) (*Index, error) {
	if r == nil {
		return nil, base.NilArgument("plumb.OpenReader", "r")
	}
	config, threads, err := opts.resolve()
	if err != nil {
		return nil, err
	}
	if opts != nil && opts.Write {
		return nil, ErrReadOnly
	}
	db, err := engine.OpenReader(pager.Source{ReaderAt: r, Size: size}, nil, engine.Features, config)
	if err != nil {
		return nil, err
	}
	return &Index{db: db, threads: threads}, nil
}

// Snapshot returns a read-only Index that keeps the present state, whatever is committed
// later. Until it is closed, the file cannot reuse the space that later changes free.
func (ix *Index) Snapshot() (*Index, error) {
	state, err := ix.acquire(0)
	if err != nil {
		return nil, err
	}
	held := ix.snapshot // which acquire has held once more
	if held == nil {
		held = &snapshot{State: state}
		held.holders.Store(1)
	}
	return &Index{db: ix.db, name: ix.name, threads: ix.threads, snapshot: held, filter: ix.filter}, nil
}

// Close ends the use of the index, and so of its snapshots. If it was changed, Close seals
// the file, so that checksums cover the last commit too. It waits for an Update, unless that is still
// upgrading the file: the Update then fails with ErrClosed. Closing a snapshot ends only that, and
// closing a view does nothing.
func (ix *Index) Close() error {
	if ix.isView {
		return nil
	}
	if ix.snapshot == nil {
		return ix.db.Close()
	}
	if !ix.closed.Swap(true) {
		ix.snapshot.letGo()
	}
	return nil
}

// peek returns the present state without acquiring it, so none of its blocks may be read. It is nil after Close.
func (ix *Index) peek() *engine.State {
	latest := ix.db.Latest()
	switch {
	case ix.snapshot == nil:
		return latest
	case latest == nil || ix.closed.Load():
		return nil
	}
	return ix.snapshot.State
}

func (ix *Index) acquire(lane int) (*engine.State, error) {
	if ix.snapshot == nil {
		return ix.db.Acquire(lane)
	}
	if ix.closed.Load() || ix.db.Latest() == nil || !ix.snapshot.hold() {
		return nil, ErrClosed
	}
	return ix.snapshot.State, nil
}

func (ix *Index) release(state *engine.State, lane int) {
	if ix.snapshot == nil {
		state.Release(lane)
	} else {
		ix.snapshot.letGo()
	}
}

// named puts the file's name on an error about its content.
func (ix *Index) named(err error) error {
	if err == nil {
		return nil
	}
	return ix.withName(err)
}

func (ix *Index) withName(err error) error {
	if ix.db.Latest() == nil && (errors.Is(err, ErrDamaged) || errors.Is(err, fs.ErrClosed)) {
		return ErrClosed // Close came in the midst of the call
	}
	if ix.name == "" || !errors.Is(err, ErrDamaged) && !errors.Is(err, ErrNotDisjoint) {
		return err
	}
	return fmt.Errorf("%s: %w", ix.name, err)
}

// A query is one call's hold on a state, and its working memory.
type query struct {
	cellblock.Probe
	near  cellblock.Approach
	ix    *Index
	state *engine.State
	lane  int
	sweep *catalog.Sweep // set if it looks up many ids
	// mayOverflow says that a large answer is to go through a scratch file; see eachOverflowed.
	mayOverflow bool
}

var (
	queries  = sync.Pool{New: func() any { return &query{lane: int(lastLane.Add(1) % pager.Lanes)} }}
	lastLane atomic.Uint32
)

// begin returns a query on the present state, which the caller must end.
func (ix *Index) begin() (q *query, err error) {
	q = queries.Get().(*query)
	if q.state, err = ix.acquire(q.lane); err != nil {
		queries.Put(q)
		return nil, err
	}
	q.ix = ix
	return q, nil
}

// search runs the probe, which has been started, in a state.
func (q *query) search(state *engine.State) error {
	if q.mayOverflow {
		q.Overflow = &q.state.DB().Overflow
	}
	return q.ix.named(state.Search(&q.Probe))
}

func (q *query) end() {
	q.ix.release(q.state, q.lane)
	q.Release()
	q.ix, q.state, q.Store, q.near.Store, q.sweep, q.Overflow, q.mayOverflow = nil, nil, nil, nil, nil, nil, false
	queries.Put(q)
}
