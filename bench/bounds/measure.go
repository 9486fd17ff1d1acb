package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/segments"
)

const (
	segmentBytes      = 64
	queries           = 1000
	unguidedQueries   = 200
	unbufferedUpdates = 2000
)

// A Trial is one index.
type Trial struct {
	Input   string
	N       int64
	B       int
	Epsilon float64
}

// A result is in I/Os: for each update, for each block of input built, and for each query
// with nothing cached. What was not measured is 0.
type result struct {
	Trial
	FanOut, Height       int
	Build                float64
	BytesBuilt, BytesEnd float64 // of the file, for each segment
	Query, Unguided      reads
	Insert, Delete       float64
	Update, Unbuffered   float64
}

type reads struct {
	Mean  float64
	Worst int64
}

// memory is a twentieth of the data, or the least that an index takes.
func (t Trial) memory() int64 { return max(t.N*segmentBytes/20, 64*int64(t.B)*segmentBytes) }

// A subject is an open index, and the numbers of the segments in it.
type subject struct {
	input
	n     int64
	path  string
	opts  segments.Options
	ix    *segments.Index
	alive []int64
	next  int64
	rng   *rand.Rand
	err   error
}

func (s *subject) do(err error) {
	if s.err == nil {
		s.err = err
	}
}

func (s *subject) insertOne() {
	s.do(s.ix.Insert(s.segment(s.next, s.n)))
	s.alive, s.next = append(s.alive, s.next), s.next+1
}

func (s *subject) deleteOne() {
	i, last := s.rng.IntN(len(s.alive)), len(s.alive)-1
	s.do(s.ix.Delete(s.segment(s.alive[i], s.n)))
	s.alive[i], s.alive = s.alive[last], s.alive[:last]
}

func (s *subject) updateOne() {
	if s.rng.IntN(2) == 0 {
		s.insertOne()
	} else {
		s.deleteOne()
	}
}

func (s *subject) ios() int64 { return s.ix.IOs().Reads + s.ix.IOs().Writes }

// cost returns the I/Os for each of count steps, the commit that ends them included.
func (s *subject) cost(count int64, step func()) float64 {
	before := s.ios()
	for i := int64(0); i < count && s.err == nil; i++ {
		step()
	}
	s.do(s.ix.Commit())
	return float64(s.ios()-before) / float64(count)
}

// ask shoots rays with an empty cache, and checks each answer against a segment known to be there.
func (s *subject) ask(r *reads, rays int, from func() (p orb.Point, above int64)) {
	total := int64(0)
	for range rays {
		p, above := from()
		s.ix.DropCache()
		before := s.ios()
		hit, err := s.ix.Shoot(p)
		s.do(err)
		if !slices.ContainsFunc(hit.Segments, func(found segments.Segment) bool { return found.ID == above }) {
			s.do(fmt.Errorf("%s: a ray from %v met %v, not segment %d", s.name, p, hit.Segments, above))
		}
		total, r.Worst = total+s.ios()-before, max(r.Worst, s.ios()-before)
	}
	r.Mean = max(r.Mean, float64(total)/float64(rays))
}

// askBothWays asks without the rule of two pointers, and then with it.
func (s *subject) askBothWays(r *result, from func() (p orb.Point, above int64)) {
	s.reopen(false, true)
	s.ask(&r.Unguided, unguidedQueries, from)
	s.reopen(false, false)
	s.ask(&r.Query, queries, from)
}

// underAnySegment returns a point in a random segment's band, just under that segment.
func (s *subject) underAnySegment() (orb.Point, int64) {
	target := s.segment(s.alive[s.rng.IntN(len(s.alive))], s.n)
	x := target.A[0] + (target.B[0]-target.A[0])*[]float64{0, 0.999 * s.rng.Float64()}[s.rng.IntN(2)]
	inBand := min(target.A[1]-target.A[0]/4, target.B[1]-target.B[0]/4)
	return orb.Point{x, x/4 + inBand - 0.05/(1<<bandBits)}, target.ID
}

// askUnderDeadRun deletes a fifth of the stack, too little for a rebuild, in random order.
// It then shoots from within the gap.
func (s *subject) askUnderDeadRun(r *result) {
	first, count := s.n/2, s.n/5
	for _, i := range s.rng.Perm(int(count)) {
		s.do(s.ix.Delete(s.segment(first+int64(i), s.n)))
	}
	s.do(s.ix.Commit())
	s.alive = slices.Delete(s.alive, int(first), int(first+count))
	s.askBothWays(r, func() (orb.Point, int64) {
		x, above := 0.25+s.rng.Float64()/2, first+count
		for at := s.segment(above, s.n); x < at.A[0] || x > at.B[0]; at = s.segment(above, s.n) {
			above++
		}
		from := s.segment(first+s.rng.Int64N(count/100+1), s.n)
		return orb.Point{x, x/4 + from.A[1] - from.A[0]/4}, above
	})
}

// reopen opens the index again, with the parts of the paper that are to be left out.
func (s *subject) reopen(unbuffered, unguided bool) {
	s.do(s.ix.Close())
	s.opts.Unbuffered, s.opts.Unguided = unbuffered, unguided
	ix, err := segments.Open(s.path, &s.opts)
	if s.do(err); err == nil {
		s.ix = ix
	}
}

func (s *subject) bytesEach() float64 { return float64(s.ix.Shape().FileBytes) / float64(s.n) }

func (t Trial) measure(dir string) (r result, err error) {
	s := &subject{input: inputNamed(t.Input), n: t.N, path: filepath.Join(dir, "segments.plumb"), rng: rand.New(rand.NewPCG(uint64(*seed), uint64(t.N)))}
	s.opts = segments.Options{B: t.B, Epsilon: t.Epsilon, Memory: t.memory(), TempDir: dir}
	defer os.Remove(s.path)
	s.ix, err = segments.Build(context.Background(), s.path, func(yield func(segments.Segment) bool) {
		for ; !s.sorted && s.next < t.N && yield(s.segment(s.next, t.N)); s.next++ {
			s.alive = append(s.alive, s.next)
		}
	}, &s.opts)
	if err != nil {
		return r, err
	}
	r = result{Trial: t, FanOut: s.ix.Shape().FanOut}
	if s.sorted {
		r.Insert = s.cost(t.N, s.insertOne)
	}
	r.Build, r.BytesBuilt, r.Height = float64(s.ios())*float64(t.B)/float64(t.N), s.bytesEach(), s.ix.Shape().Height
	s.askBothWays(&r, s.underAnySegment)
	if s.deadRun {
		s.askUnderDeadRun(&r)
	}

	// The same tree with its buffers off, while they are still empty or nearly.
	s.reopen(true, false)
	r.Unbuffered = s.cost(unbufferedUpdates, s.updateOne)
	s.reopen(false, false)
	if !*static {
		s.measureUpdates(&r)
	}
	s.do(s.ix.Close())
	return r, s.err
}

// measureUpdates goes on until the buffers have filled many times over, and asks queries in the midst.
func (s *subject) measureUpdates(r *result) {
	r.Update = s.cost(s.n/2, s.updateOne) * 0.4
	s.askBothWays(r, s.underAnySegment)
	r.Update += s.cost(s.n*3/4, s.updateOne) * 0.6
	r.BytesEnd, r.Height = s.bytesEach(), max(r.Height, s.ix.Shape().Height)
	if s.n > *updated {
		return
	}
	if insert := s.cost(s.n/2, s.insertOne); !s.sorted {
		r.Insert = insert
	}
	r.Delete = s.cost(int64(len(s.alive))*2/3, s.deleteOne) // past a global rebuild
}
