package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/grid"
	"github.com/plumb/plumb/internal/storage/extsort"
	"github.com/plumb/plumb/internal/storage/filelock"
	"github.com/plumb/plumb/internal/storage/pager"
)

var (
	ErrClosed   = errors.New("the index is closed")
	ErrReadOnly = errors.New("the index is open for reading only")
	ErrLocked   = filelock.ErrLocked
)

const (
	MinBlock, DefaultBlock, MaxBlock = 4 << 10, 64 << 10, 16 << 20
	DefaultEpsilon                   = 0.5
	DefaultMemory                    = 256 << 20
	// A writer holds some dozens of blocks along a path, whatever its budget.
	minBlocksInMemory = 64
)

// NewParams checks a block size and an ε, of which zero means the default.
func NewParams(kind Kind, block int, epsilon float64, disjoint bool) (Params, error) {
	block, epsilon = cmp.Or(block, DefaultBlock), cmp.Or(epsilon, DefaultEpsilon)
	if block < MinBlock || block > MaxBlock {
		return Params{}, fmt.Errorf("a block of %d bytes is not between 4 KiB and 16 MiB", block)
	}
	if !(epsilon > 0 && epsilon <= 1) {
		return Params{}, fmt.Errorf("epsilon %v is not above 0 and at most 1", epsilon)
	}
	shape := cellblock.Shape{Block: int64(block), FanOut: cellblock.FanOut(int64(block), epsilon), Disjoint: disjoint, Plain: kind == Segments}
	return Params{shape, epsilon, kind, rand.Uint64() | 1}, nil
}

// Config is how one process uses an index.
type Config struct {
	Memory     int64
	TempDir    string
	Unbuffered bool
	Unguided   bool // single searches leave out the rule of two pointers
	// Follow makes a reader of a file take up the commits of other processes.
	Follow bool
	// Upgrading, if set, is called before an index of an earlier format is upgraded.
	Upgrading func(from, to int)
}

func (c Config) suits(p Params) error {
	if c.Memory < minBlocksInMemory*p.Block {
		return fmt.Errorf("writing blocks of %d bytes takes %d bytes of memory, and %d were given", p.Block, minBlocksInMemory*p.Block, c.Memory)
	}
	return nil
}

// How the budget is shared. What is left is the caller's.
func (c Config) readerCache() int64 { return c.Memory / 2 }
func (c Config) readerGrid() int64  { return c.Memory / 4 }
func (c Config) writerCache() int64 { return c.Memory / 4 }
func (c Config) writerGrid() int64  { return c.Memory / 10 }
func (c Config) sortMemory() int64  { return c.Memory / 4 }

func (c Config) answerMemory() int64 { return min(max(c.Memory/128, 256<<10), 2<<20) }

// recentLimit is the size of changes held in memory. Moving them takes thrice that.
func (c Config) recentLimit() int64 { return min(c.Memory/12, 64<<20) }

// A DB is an open index.
type DB struct {
	Params
	Config
	Store  *pager.Store
	Grid   *grid.Grid
	Events cellblock.Events
	// Overflow is for the large answer of any one search. Many threads may each have one.
	Overflow cellblock.Overflow

	Commits, Checkpoints atomic.Int64
	longestWait          atomic.Int64
	searchesRecent       atomic.Bool // see recentCells

	file     pager.File            // nil if read-only
	fileSize int64                 // when it was opened
	closer   io.Closer             // may be nil
	current  atomic.Pointer[State] // the last durable state; nil once closed
	head     atomic.Pointer[State] // the last logged state, which the next transaction starts from

	// Close ends an upgrade through these, so as not to wait for it. They are nil if none can come.
	upgradeContext context.Context
	cancelUpgrade  context.CancelFunc

	// For a reader of a file; see watcher.
	shared    *filelock.File
	watcher   *watcher // may be nil
	successor atomic.Pointer[DB]
	lag       atomic.Pointer[error] // set while it cannot follow
	closing   sync.Once

	writing  sync.Mutex        // held by the one transaction; guards encoder and worker
	syncing  sync.Mutex        // held to make a state durable and current; taken after writing
	replaced int64             // how many files this one has succeeded, for a reader that follows
	durable  int64             // the sequence of current; guarded by syncing
	encoder  cellblock.Encoder // for the changes in memory
	worker   worker

	lastCells, lastRecords int // see maxForeseen; guarded by writing
}

// OpenReader opens an index read-only. If it has a log, that is replayed into memory.
func OpenReader(source pager.Source, closer io.Closer, kind Kind, config Config) (*DB, error) {
	store, view, err := pager.Open(source, config.readerCache())
	if err != nil {
		return nil, err
	}
	return load(&DB{Config: config, Store: store, Grid: grid.New(config.readerGrid()), closer: closer}, view, kind)
}

// OpenWriter opens an index for reading and writing, and recovers it if it has a log. One of an
// earlier format is left as it is, until the first transaction upgrades it.
func OpenWriter(file pager.File, size int64, closer io.Closer, kind Kind, config Config) (*DB, error) {
	return openWriter(file, pager.Source{ReaderAt: file, Size: size, Local: true}, closer, kind, config)
}

func openWriter(file pager.File, source pager.Source, closer io.Closer, kind Kind, config Config) (*DB, error) {
	store, view, err := pager.Open(source, config.writerCache())
	if err != nil {
		return nil, err
	}
	db, err := load(&DB{Config: config, Store: store, Grid: grid.New(config.writerGrid()), closer: closer, file: file, fileSize: source.Size}, view, kind)
	if err != nil {
		return nil, err
	}
	if err := config.suits(db.Params); err != nil {
		return nil, err
	}
	if db.isOutdated() {
		db.upgradeContext, db.cancelUpgrade = context.WithCancel(context.Background())
		return db, nil
	}
	if err := store.StartWriting(file, source.Size); err != nil {
		return nil, err
	}
	if store.LogSize() > 0 || db.head.Load().burdensOpening() { // a reader's backup has no room for a log
		if err := db.checkpoint(0); err != nil {
			return nil, fmt.Errorf("recovering: %w", err)
		}
	}
	return db, nil
}

func (db *DB) isWritable() bool { return db.file != nil }

// changes reports whether later states may come, so that readers must pin the one that they use.
func (db *DB) changes() bool { return db.file != nil || db.Follow }

// Now returns the DB of the file that a reader has followed to, which as a rule is its own.
func (db *DB) Now() *DB {
	if next := db.successor.Load(); next != nil {
		return next
	}
	return db
}

func load(db *DB, view *pager.View, kind Kind) (*DB, error) {
	params, state, err := readRoot(db.Store, view)
	if err != nil {
		return nil, err
	}
	if params.Kind != kind {
		return nil, errors.New("an index of features opens with package plumb, and one of segments with package segments")
	}
	db.Params, db.Store.Meter.BlockSize = params, int(params.Block)
	db.Overflow = cellblock.Overflow{Scratch: extsort.Scratch{Dir: db.TempDir, Meter: &db.Store.Meter}, Memory: db.answerMemory()}
	state.db, state.epoch, db.worker.db = db, db.Store.Epoch(), db
	if err := state.replay(view.Commits, 0); err != nil {
		return nil, err
	}
	db.head.Store(state)
	db.current.Store(state)
	return db, nil
}

// NewEnv returns an environment for one goroutine.
func (db *DB) NewEnv(ctx context.Context) *cellblock.Env {
	return &cellblock.Env{
		Shape: db.Shape, Store: db.Store, Context: ctx, Events: &db.Events, Unbuffered: db.Unbuffered,
		Scratch: extsort.Scratch{Dir: db.TempDir, Meter: &db.Store.Meter}, SortMemory: db.sortMemory(),
	}
}

// Acquire returns the last durable state, which stays readable until Release on the same
// lane, one of pager.Lanes. It never waits.
func (db *DB) Acquire(lane int) (*State, error) {
	for {
		s := db.Latest()
		if s == nil {
			return nil, ErrClosed
		}
		if !db.changes() {
			return s, nil
		}
		if err := db.lag.Load(); err != nil {
			return nil, *err
		}
		s.epoch.Pin(lane)
		if now := db.Latest(); now != nil && now.epoch == s.epoch {
			return s, nil
		}
		s.epoch.Unpin(lane)
	}
}

func (s *State) Release(lane int) {
	if s.db.changes() {
		s.epoch.Unpin(lane)
	}
}

// Latest returns the last durable state, of which only the facts may be used, or nil once closed.
func (db *DB) Latest() *State {
	if s := db.current.Load(); s != nil {
		return s
	}
	for {
		now := db.Now()
		if s := now.current.Load(); s != nil || now == db.Now() {
			return s
		}
	}
}

// LongestWait returns the longest time that a transaction has spent in the engine:
// waiting for its turn, restructuring and committing.
func (db *DB) LongestWait() time.Duration { return time.Duration(db.longestWait.Load()) }

// Audit returns the last durable state, acquired on lane 0, and an audit of its checkpoint.
// One that is for a copy takes in the log. A writer first tries to empty that by a checkpoint,
// so that the copy is sealed; on a full or failing disk the copy matters all the more.
func (db *DB) Audit(forCopy bool) (*State, *pager.Audit, error) {
	for {
		now := db.Now()
		s, audit, err := now.audit(forCopy)
		if err != nil && now == db.Now() || err == nil && s.db == now {
			return s, audit, err
		}
		if err == nil { // the file was replaced just then
			s.Release(0)
		}
	}
}

func (db *DB) audit(forCopy bool) (*State, *pager.Audit, error) {
	db.writing.Lock()
	defer db.writing.Unlock()
	if forCopy && db.isWritable() && db.Latest() != nil && db.head.Load().burdensOpening() {
		_ = db.checkpoint(db.Store.LogSize())
	}
	s, err := db.Acquire(0)
	if err != nil {
		return nil, nil, err
	}
	audit := db.Store.Audit()
	if forCopy {
		if err := audit.KeepLog(); err != nil {
			s.Release(0)
			return nil, nil, err
		}
	}
	return s, audit, nil
}

// Close seals the file, if it was written, and closes it. It waits for a transaction in progress,
// but gives up an upgrade.
func (db *DB) Close() error {
	if db.cancelUpgrade != nil {
		db.cancelUpgrade()
	}
	if db.watcher != nil {
		db.closing.Do(db.watcher.close)
	}
	return db.Now().closeOwn()
}

func (db *DB) closeOwn() (err error) {
	db.writing.Lock()
	defer db.writing.Unlock()
	if db.Latest() == nil {
		return nil
	}
	written := db.isWritable() && !db.isOutdated()
	if written && db.Store.LogSize() > 0 {
		err = db.checkpoint(0)
	}
	db.worker.stop()
	db.syncing.Lock()
	defer db.syncing.Unlock()
	db.current.Store(nil)
	if written && err == nil {
		if err = db.Store.Broken(); err == nil {
			err = db.Store.Trim()
		}
	}
	db.Store.DropCache()
	db.Grid.Reset(math.MaxInt64)
	if db.closer != nil {
		err = errors.Join(err, db.closer.Close())
	}
	return err
}
