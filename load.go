package plumb

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"iter"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/base/radix"
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/cut"
	"github.com/plumb/plumb/internal/index/catalog"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/engine"
	"github.com/plumb/plumb/internal/index/interval"
	"github.com/plumb/plumb/internal/storage/extsort"
	"github.com/plumb/plumb/internal/storage/wire"
)

// A loader is a bulk build. While the caller's goroutine reads features, others cut them
// and feed two external sorts: of cells by x, and of records by id. Then it writes the
// interval tree and the catalogue side by side.
type loader struct {
	ctx     context.Context
	db      *engine.DB
	threads int

	cellsMu  sync.Mutex
	cellsEnv *cellblock.Env
	cells    *interval.Builder

	mu      sync.Mutex // guards all below
	records *extsort.Sorter
	facts   engine.Facts
	fields  fields.List
	failure error // the one of the earliest feature
}

// A lot is features that one goroutine cuts in one go.
type lot struct {
	first    int64 // position
	features []Feature
	weight   int64 // about the bytes that reading and cutting them takes
}

const (
	lotWeight     = 512 << 10
	featureWeight = 256
	vertexWeight  = 64
)

func newLoader(ctx context.Context, db *engine.DB, threads int) *loader {
	l := &loader{ctx: ctx, db: db, threads: threads, cellsEnv: db.NewEnv(ctx), facts: engine.NoFacts()}
	l.cellsEnv.SortMemory = db.Memory / 2
	l.cells = interval.NewBuilder(l.cellsEnv)
	l.records = extsort.New(l.cellsEnv.Scratch, db.Memory/8, func(_ uint64, a, b []byte) int {
		var x, y filed
		x.parse(a)
		y.parse(b)
		return cmp.Or(x.records[0].Key.Compare(&y.records[0].Key), cmp.Compare(x.position, y.position))
	})
	return l
}

func (l *loader) close() {
	l.cells.Close()
	l.records.Close()
}

// A filed feature is its two records and its position, as they go through the sort.
type filed struct {
	position int64
	records  [2]catalog.Record
}

func (f *filed) parse(data []byte) {
	r := wire.NewReader(data)
	f.position = r.Size()
	f.records[0].Decode(&r)
	f.records[1].Decode(&r)
}

func (l *loader) fail(err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	var known, found *FeatureError
	if l.failure == nil || errors.As(err, &found) && (!errors.As(l.failure, &known) || found.Position < known.Position) {
		l.failure = err
	}
}

func (l *loader) err() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.failure
}

// read cuts all features. Those in flight keep to a share of the budget; one that is larger goes alone.
func (l *loader) read(features iter.Seq2[Feature, error]) error {
	limit := max(l.db.Memory/8, 2*lotWeight)
	inFlight, lots := semaphore.NewWeighted(limit), make(chan lot, 64)
	var cutters sync.WaitGroup
	for range l.threads {
		cutters.Go(func() {
			c := lotCutter{loader: l}
			c.preparer.cutter.Keep = l.db.Memory / 8 / int64(l.threads)
			for next := range lots {
				if err := c.cut(next); err != nil {
					l.fail(err)
				}
				inFlight.Release(min(next.weight, limit))
			}
		})
	}
	err := func() error {
		defer cutters.Wait()
		defer close(lots)
		var open lot
		send := func() error {
			if err := inFlight.Acquire(l.ctx, min(open.weight, limit)); err != nil {
				return err
			}
			lots <- open
			open = lot{first: open.first + int64(len(open.features)), features: make([]Feature, 0, len(open.features))}
			return l.err()
		}
		for f, err := range features {
			if err != nil {
				return err
			}
			open.features = append(open.features, f)
			open.weight += featureWeight + int64(len(f.ID.text)+len(f.Properties)+vertexWeight*cut.CountVertices(f.Geometry))
			if open.weight >= lotWeight {
				if err := send(); err != nil {
					return err
				}
			}
		}
		return send()
	}()
	return cmp.Or(l.err(), err)
}

// A lotCutter is one goroutine's working memory. It gathers its output, to take the locks seldom.
type lotCutter struct {
	*loader
	preparer preparer
	made     []byte // cells, each after its length
	filed    wire.Writer
	pairs    []radix.Pair // the rank and the end of each filed feature
}

func (c *lotCutter) cut(next lot) error {
	facts := engine.NoFacts()
	emit := func(next cell.Cell) {
		facts.Steps = facts.Steps || next.HasSteps()
		if c.made = append(binary.LittleEndian.AppendUint16(c.made, uint16(len(next))), next...); len(c.made) > lotWeight/4 {
			c.handOverCells()
		}
	}
	c.filed, c.pairs = c.filed[:0], c.pairs[:0]
	for i := range next.features {
		f, position := &next.features[i], next.first+int64(i)
		id := f.ID
		if id.IsZero() {
			id = IntID(position)
		}
		if err := c.preparer.prepare(f, id, &facts, emit); err != nil {
			return &FeatureError{position, f.ID, err}
		}
		if names := c.preparer.names.Names(); names != nil {
			c.mu.Lock()
			c.fields.Add(position, names)
			c.mu.Unlock()
		}
		c.filed.Size(position)
		records := c.preparer.records(id)
		for _, r := range records {
			r, err := catalog.Externalize(c.db.Store, c.db.Shape, r)
			if err != nil {
				return err
			}
			r.Encode(&c.filed)
		}
		c.pairs = append(c.pairs, radix.Pair{Key: records[0].Key.Rank(), At: uint64(len(c.filed))})
		*f = Feature{}
	}
	err := c.handOverCells()
	c.mu.Lock()
	defer c.mu.Unlock()
	addFacts(&c.facts, &facts)
	start := uint64(0)
	for _, p := range c.pairs {
		c.records.Add(p.Key, c.filed[start:p.At])
		start = p.At
	}
	return cmp.Or(err, c.records.Err())
}

func (c *lotCutter) handOverCells() error {
	c.cellsMu.Lock()
	defer c.cellsMu.Unlock()
	for rest := c.made; len(rest) > 0; {
		end := 2 + int(binary.LittleEndian.Uint16(rest))
		c.cells.Add(rest[2:end])
		rest = rest[end:]
	}
	c.made = c.made[:0]
	return c.cells.Err()
}

// finish writes the trees, and returns the state that they make.
func (l *loader) finish(progress func(phase string, done, total int64)) (*engine.State, error) {
	state := &engine.State{Facts: l.facts}
	state.Fields = l.fields.Names()
	if progress != nil {
		l.cells.Progress = func(done int64) { progress("indexing", done, l.facts.Cells) }
	}
	ctx, cancel := context.WithCancelCause(l.ctx)
	defer cancel(nil)
	l.cellsEnv.Context = ctx
	jobs := []func() error{
		func() (err error) { state.Catalog, err = l.writeCatalog(ctx); return err },
		func() error { state.Tree = l.cells.Finish(); return l.cellsEnv.Err },
	}
	threads := min(l.threads, len(jobs))
	base.Parallel(threads, func(thread int) {
		for i := thread; i < len(jobs) && ctx.Err() == nil; i += threads {
			if err := jobs[i](); err != nil {
				cancel(err)
			}
		}
	})
	return state, context.Cause(ctx)
}

func (l *loader) writeCatalog(ctx context.Context) (catalog.Tree, error) {
	env := l.db.NewEnv(ctx)
	builder := catalog.NewBuilder(env)
	for shelf := range 2 {
		var f filed
		previous, previousRank, previousID := int64(-1), uint64(0), ID{}
		env.Fail(l.records.Each(func(rank uint64, data []byte) error {
			if f.parse(data); shelf == 0 {
				id := idOf(f.records[0].Key.ID())
				if previous >= 0 && rank == previousRank && id == previousID {
					return &DuplicateIDError{id, previous, f.position}
				}
				previous, previousRank, previousID = f.position, rank, id
			}
			builder.Add(&f.records[shelf])
			return env.Err
		}))
	}
	l.records.Close()
	tree := builder.Finish()
	return tree, env.Err
}
