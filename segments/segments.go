// Package segments is the structure of Iacono, Karsin and Koumoutsos, External Memory Planar
// Point Location with Fast Updates, as the paper states it: a set of line segments on disk,
// with vertical ray shooting in O(log_B² N) I/Os and updates in amortized
// O(log_B N / B^(1-ε)) I/Os. It runs on the same engine as package plumb, and counts its I/Os.
//
// An index is a set. Inserting a segment that is there, or deleting one that is not, changes
// nothing, and neither reads anything to find that out.
package segments

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/exact"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/engine"
	"github.com/plumb/plumb/internal/index/interval"
	"github.com/plumb/plumb/internal/storage/atomicfile"
	"github.com/plumb/plumb/internal/storage/pager"
)

// A Segment is closed, and may be vertical or a single point. Two are the same segment when
// they have the same ID and the same ends, in either order. Several may share an ID.
type Segment struct {
	ID   int64
	A, B orb.Point
}

// Errors come wrapped, with their place and cause. They are those of package plumb.
var (
	ErrDamaged     = pager.ErrDamaged
	ErrLocked      = engine.ErrLocked
	ErrClosed      = engine.ErrClosed
	ErrNotDisjoint = engine.ErrNotDisjoint
)

// Options say how to build and use an index. The zero value, or nil, gives the defaults.
type Options struct {
	// B is the number of segments in a block, at 64 bytes each: from 64 to 262,144, and 1,024
	// by default. Epsilon is the paper's ε: above 0 and at most 1, and 0.5 by default. A node
	// has about B^(ε/2) children, and at least 3. Open takes both from the file.
	B       int
	Epsilon float64
	// MayCross lifts the paper's assumption that the segments in the index may touch but
	// never cross or overlap. Answers are then right for any segments, and a query has no
	// worst-case bound. Open takes it from the file.
	MayCross bool

	// Memory is the budget in bytes: 256 MiB by default, and at least 64 blocks.
	Memory int64
	// TempDir is where scratch files go. The default is the system's.
	TempDir string
	// Unbuffered takes each update all the way down at once, as the structures before the
	// paper do. It is for comparison.
	Unbuffered bool
	// Unguided makes Shoot go by bounds alone, without the paper's rule of two pointers a level.
	// It too is for comparison.
	Unguided bool

	_ [0]func() // not comparable, so that a later release may add any field
}

func (o *Options) config() engine.Config {
	return engine.Config{Memory: cmp.Or(o.Memory, engine.DefaultMemory), TempDir: o.TempDir, Unbuffered: o.Unbuffered, Unguided: o.Unguided}
}

// An Index is an open set of segments. It is not safe for concurrent use.
//
// Updates are seen by Shoot at once, and are durable, all together, after Commit or Close.
// If a method fails on the disk, the updates since the last Commit are lost.
type Index struct {
	db     *engine.DB
	txn    *engine.Txn // nil if there is no update since the last commit
	before IOs         // those of the build
	probe  cellblock.Probe
	cell   cell.Cell
}

// Build writes a new index of segments, which may be nil, and opens it. The path must not exist.
//
// Cost: O((N/B) log_B N) I/Os.
func Build(ctx context.Context, path string, segments iter.Seq[Segment], opts *Options) (*Index, error) {
	if ctx == nil {
		return nil, base.NilArgument("segments.Build", "ctx")
	}
	opts = cmp.Or(opts, new(Options))
	if opts.B < 0 || opts.B > engine.MaxBlock/cellblock.SegmentWeight || opts.B > 0 && opts.B < engine.MinBlock/cellblock.SegmentWeight {
		return nil, fmt.Errorf("a B of %d is not between 64 and 262,144", opts.B)
	}
	params, err := engine.NewParams(engine.Segments, opts.B*cellblock.SegmentWeight, opts.Epsilon, !opts.MayCross)
	if err != nil {
		return nil, err
	}
	coming, err := engine.NewDraft(path, atomicfile.Mode{Durable: true})
	if err != nil {
		return nil, err
	}
	defer coming.Discard()
	db, err := engine.Create(coming.Disk(), params, opts.config())
	if err != nil {
		return nil, err
	}
	tree, err := buildTree(db.NewEnv(ctx), db.Memory*3/4, segments)
	if err != nil {
		return nil, err
	}
	if err := db.Seal(&engine.State{Facts: engine.NoFacts(), Tree: tree}); err != nil {
		return nil, err
	}
	if err := coming.Publish(); err != nil {
		return nil, err
	}
	ix, err := Open(path, opts)
	if err == nil {
		ix.before = (&Index{db: db}).IOs()
	}
	return ix, err
}

func buildTree(env *cellblock.Env, memory int64, segments iter.Seq[Segment]) (tree interval.Tree, err error) {
	if segments == nil {
		return tree, nil
	}
	env.SortMemory = memory
	builder := interval.NewBuilder(env)
	defer builder.Close()
	var c cell.Cell
	for s := range segments {
		if c, err = s.encode(c[:0]); err != nil {
			return tree, err
		}
		if builder.Add(c); builder.Err() != nil || env.Context.Err() != nil {
			return tree, cmp.Or(builder.Err(), env.Context.Err())
		}
	}
	tree = builder.Finish()
	return tree, env.Err
}

// Open opens an index that Build made. No other process can then open it.
func Open(path string, opts *Options) (*Index, error) {
	db, err := engine.OpenFile(path, true, engine.Segments, cmp.Or(opts, new(Options)).config())
	if err != nil {
		return nil, err
	}
	return &Index{db: db}, nil
}

func comparePoints(a, b orb.Point) int { return slices.Compare(a[:], b[:]) }

// encode depends on nothing but the segment, so a delete makes the bytes that the insert did.
func (s Segment) encode(dst []byte) (cell.Cell, error) {
	if !exact.IsFinite(s.A) || !exact.IsFinite(s.B) {
		return dst, fmt.Errorf("segment %d, from %v to %v: a coordinate is not finite", s.ID, s.A, s.B)
	}
	ends := [2]orb.Point{s.A, s.B}
	if comparePoints(s.A, s.B) > 0 {
		ends = [2]orb.Point{s.B, s.A}
	}
	return cell.Append(dst, &cell.Shape{X0: ends[0][0], X1: ends[1][0], Floor: ends[:]}, cell.Unscaled, cell.Owner{Int: s.ID}), nil
}

// Insert adds a segment.
//
// Cost: amortized O(log_B N / B^(1-ε)) I/Os.
func (ix *Index) Insert(s Segment) error { return ix.update(s, false) }

// Delete removes a segment, at the cost of an Insert.
func (ix *Index) Delete(s Segment) error { return ix.update(s, true) }

func (ix *Index) update(s Segment, dead bool) (err error) {
	if ix.cell, err = s.encode(ix.cell[:0]); err != nil {
		return err
	}
	if ix.txn == nil {
		if ix.txn, err = ix.db.Begin(); err != nil {
			return err
		}
	}
	ix.txn.Change(ix.cell, dead)
	return ix.txn.Err()
}

// A Hit is where a ray first meets a segment.
type Hit struct {
	// Y is within one unit in the last place of the true y, and equals it where a float64 can.
	Y float64
	// Segments all pass through exactly that point; none means no hit. They come in the
	// order of their IDs, each with its left end, or else its lower, as A.
	Segments []Segment
}

// Shoot follows a ray straight up from p. A point on a segment meets it at once.
//
// Cost: O(log_B² N) I/Os, and O(1/B) more for each segment of a tie. It writes nothing.
func (ix *Index) Shoot(p orb.Point) (Hit, error) { return ix.shoot(p, 1) }

// ShootDown is Shoot for a ray straight down.
func (ix *Index) ShootDown(p orb.Point) (Hit, error) { return ix.shoot(p, -1) }

func (ix *Index) shoot(p orb.Point, direction int) (hit Hit, err error) {
	state := ix.db.Latest() // no one else writes, so it needs no pin
	switch {
	case state == nil:
		return hit, ErrClosed
	case !exact.IsFinite(p):
		return hit, nil
	case ix.txn != nil:
		if state, err = ix.txn.View(); err != nil {
			return hit, err
		}
	}
	ix.probe.Shoot(state.Store(), p, direction)
	defer ix.probe.Release()
	if err := state.Search(&ix.probe); err != nil || len(ix.probe.Found) == 0 {
		return hit, err
	}
	var shape cell.Shape
	for _, c := range ix.probe.Found {
		c.Decode(&shape)
		hit.Segments = append(hit.Segments, Segment{c.Owner().Int, shape.Floor[0], shape.Floor[len(shape.Floor)-1]})
	}
	slices.SortFunc(hit.Segments, func(a, b Segment) int {
		return cmp.Or(cmp.Compare(a.ID, b.ID), comparePoints(a.A, b.A), comparePoints(a.B, b.B))
	})
	return Hit{ix.probe.Hit.Y(p[0]) + 0, slices.Compact(hit.Segments)}, nil
}

// Commit makes the updates so far durable. After it, none is left in memory.
func (ix *Index) Commit() error {
	txn := ix.txn
	if ix.txn = nil; txn == nil {
		return nil
	}
	return txn.Checkpoint()
}

// Close commits, and closes the file.
func (ix *Index) Close() error { return cmp.Or(ix.Commit(), ix.db.Close()) }

// Check commits, then verifies every checksum and invariant, and that no segments cross
// unless they may.
func (ix *Index) Check(ctx context.Context) error {
	if ctx == nil {
		return base.NilArgument("segments.Index.Check", "ctx")
	}
	if err := ix.Commit(); err != nil {
		return err
	}
	state, audit, err := ix.db.Audit(false)
	if err != nil {
		return err
	}
	defer state.Release(0)
	env := ix.db.NewEnv(ctx)
	if state.Check(env, audit); env.Disjoint {
		state.CheckDisjoint(env)
	}
	return env.Err
}

// IOs counts block transfers, those of scratch files included. One I/O is one read or write
// of up to B segments' bytes, and a longer one counts for each block.
type IOs struct{ Reads, Writes int64 }

// IOs returns the counts since Build or Open was called.
func (ix *Index) IOs() IOs {
	m := &ix.db.Store.Meter
	return IOs{ix.before.Reads + m.BlocksRead.Load(), ix.before.Writes + m.BlocksWritten.Load()}
}

// DropCache forgets all cached blocks, so that the next query pays for each that it needs.
func (ix *Index) DropCache() { ix.db.Store.DropCache() }

// Shape describes an index as of its last commit.
type Shape struct {
	B, FanOut int
	Height    int   // levels of the interval tree above its leaves
	FileBytes int64 // free space included
}

// Shape returns the index's. It is zero after Close.
func (ix *Index) Shape() Shape {
	state := ix.db.Latest()
	if state == nil {
		return Shape{}
	}
	return Shape{int(ix.db.Block / cellblock.SegmentWeight), ix.db.FanOut, state.Tree.Height(), ix.db.Store.Size()}
}
