// Package engine joins the trees and the pager into one index: committed states that any
// number of readers share, and transactions that make the next. Packages plumb and segments
// are both built on it.
package engine

import (
	"math"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/index/catalog"
	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/index/interval"
	"github.com/plumb/plumb/internal/storage/pager"
	"github.com/plumb/plumb/internal/storage/wire"
)

// A Kind says what an index holds.
type Kind byte

const (
	Features Kind = iota
	Segments
)

// Params are fixed when an index is made.
type Params struct {
	cellblock.Shape
	Epsilon float64
	Kind    Kind
	// Identity tells a compacted copy of an index from one that was built anew. It is 0 if the
	// index was made in format 1.
	Identity uint64
}

// Facts are what an index knows of its content as a whole.
type Facts struct {
	Features, Vertices, Cells int64
	Box                       orb.Bound // around all that was ever put; Min > Max if nothing
	NextID                    int64     // above every integer id so far, where one is
	Steps                     bool      // a cell with a vertical edge was put
	*Labels
}

// Labels are the facts that seldom change. They are replaced, never altered.
type Labels struct {
	CRS, IDs  string
	SourceCRS string // which the map was reprojected from, if it was
	Fields    []string
}

// NoFacts returns those of an empty index.
func NoFacts() Facts {
	return Facts{Box: orb.Bound{Min: orb.Point{math.Inf(1), math.Inf(1)}, Max: orb.Point{math.Inf(-1), math.Inf(-1)}}, Labels: new(Labels)}
}

// encode leaves out the labels if they are the previous ones.
func (f *Facts) encode(w *wire.Writer, previous *Labels) {
	for _, n := range [...]int64{f.Features, f.Vertices, f.Cells, f.NextID} {
		w.Int(n)
	}
	for _, v := range [...]float64{f.Box.Min[0], f.Box.Min[1], f.Box.Max[0], f.Box.Max[1]} {
		w.Float(v)
	}
	w.Bool(f.Steps)
	switch {
	case f.Labels == previous:
		w.Byte(noLabels)
		return
	case f.SourceCRS == "":
		w.Byte(plainLabels)
	default:
		w.Byte(labelsWithSource)
		w.Text(f.SourceCRS)
	}
	w.Text(f.CRS)
	w.Text(f.IDs)
	w.Count(len(f.Fields))
	for _, name := range f.Fields {
		w.Text(name)
	}
}

// What follows the other facts. Format 1 has only the first two.
const (
	noLabels = iota
	plainLabels
	labelsWithSource
)

func decodeFacts(r *wire.Reader, previous *Labels) Facts {
	f := Facts{Features: r.Int(), Vertices: r.Int(), Cells: r.Int(), NextID: r.Int(), Labels: previous}
	f.Box = orb.Bound{Min: orb.Point{r.Float(), r.Float()}, Max: orb.Point{r.Float(), r.Float()}}
	f.Steps = r.Bool()
	if follows := r.Byte(); follows != noLabels {
		f.Labels = new(Labels)
		if follows == labelsWithSource {
			f.SourceCRS = r.Text()
		}
		f.CRS, f.IDs = r.Text(), r.Text()
		for range r.Count() {
			f.Fields = append(f.Fields, r.Text())
		}
	}
	return f
}

// A State is the whole index at one moment. Once published it never changes.
type State struct {
	Facts
	Tree    interval.Tree
	Backlog cellblock.Buffer // changes that have not entered Tree yet; see backlog.go
	Catalog catalog.Tree
	Format  int // the version of the file's format that its blocks have

	recordBacklog catalog.Backlog // records that have not entered Catalog yet; see backlog_records.go

	// The changes since the last checkpoint; see recent.go.
	recentCells   recentCells
	recentRecords []*catalog.Page // oldest first

	db       *DB
	epoch    *pager.Epoch
	sequence int64 // of the commit that made it
	logEnd   int64
}

func encodeRoot(p Params, s *State) []byte {
	var w wire.Writer
	w.Byte(byte(p.Kind))
	w.Size(p.Block)
	w.Count(p.FanOut)
	w.Float(p.Epsilon)
	w.Bool(p.Disjoint)
	s.Facts.encode(&w, nil)
	s.Tree.Encode(&w)
	s.Catalog.Encode(&w)
	s.Backlog.Encode(&w)
	w.Uint64(p.Identity)
	if s.recordBacklog.Len() > 0 {
		s.recordBacklog.Ref().Encode(&w)
	}
	return w
}

// readRoot returns the state of a view's checkpoint, without its log.
func readRoot(store *pager.Store, view *pager.View) (p Params, s *State, err error) {
	r, format := wire.NewReader(view.Root), view.Format()
	p.Kind, p.Block, p.FanOut, p.Epsilon, p.Disjoint = Kind(r.Byte()), r.Size(), int(r.Size()), r.Float(), r.Bool()
	p.Plain = p.Kind == Segments
	s = &State{Format: format, Facts: decodeFacts(&r, new(Labels)), Tree: interval.DecodeTree(&r, format), Catalog: catalog.DecodeTree(&r)}
	if format > 1 {
		s.Backlog, p.Identity = cellblock.DecodeBuffer(&r), r.Uint64()
	}
	var waiting pager.Ref
	if format > 1 && r.Left() > 0 {
		waiting = pager.DecodeRef(&r)
	}
	if !r.Done() || p.Block < MinBlock || p.Block > MaxBlock || p.FanOut < 3 {
		return p, nil, pager.Damaged("its root is malformed")
	}
	s.recordBacklog, err = catalog.LoadBacklog(store, waiting)
	return p, s, err
}

// Store returns where the state's blocks are.
func (s *State) Store() *pager.Store { return s.db.Store }

// Revision is greater for each later state that one opening of a file gives.
func (s *State) Revision() int64 { return s.db.replaced<<40 + s.sequence }

// burdensOpening reports whether a reader of the state would have to load changes into memory.
func (s *State) burdensOpening() bool { return s.logEnd > 0 || s.recordBacklog.Len() > 0 }
