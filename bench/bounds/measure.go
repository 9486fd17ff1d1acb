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
	unbufferedUpdates = 2000
)

// A trial is one index.
type trial struct {
	input
	n       int64
	b       int
	epsilon float64
	// apart also measures inserts alone and deletes alone.
	apart bool
}

// A result is in I/Os: for each update, for each block of input built, and for each query
// with nothing cached.
type result struct {
	trial
	fanOut, height       int
	build                float64
	bytesBuilt, bytesEnd float64 // of the file, for each segment
	queryMean            float64
	queryWorst           int64
	insert, delete       float64
	update, unbuffered   float64
}

// memory is a twentieth of the data, or the least that an index takes.
func (t trial) memory() int64 { return max(t.n*segmentBytes/20, 64*int64(t.b)*segmentBytes) }

// A subject is an open index, and the numbers of the segments in it.
type subject struct {
	trial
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
func (s *subject) ask(r *result, from func() (p orb.Point, above int64)) {
	total := int64(0)
	for range queries {
		p, above := from()
		s.ix.DropCache()
		before := s.ios()
		hit, err := s.ix.Shoot(p)
		s.do(err)
		if !slices.ContainsFunc(hit.Segments, func(found segments.Segment) bool { return found.ID == above }) {
			s.do(fmt.Errorf("%s: a ray from %v met %v, not segment %d", s.name, p, hit.Segments, above))
		}
		total, r.queryWorst = total+s.ios()-before, max(r.queryWorst, s.ios()-before)
	}
	r.queryMean, r.height = max(r.queryMean, float64(total)/queries), max(r.height, s.ix.Shape().Height)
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
	s.ask(r, func() (orb.Point, int64) {
		x, above := 0.25+s.rng.Float64()/2, first+count
		for at := s.segment(above, s.n); x < at.A[0] || x > at.B[0]; at = s.segment(above, s.n) {
			above++
		}
		from := s.segment(first+s.rng.Int64N(count/100+1), s.n)
		return orb.Point{x, x/4 + from.A[1] - from.A[0]/4}, above
	})
}

func (t trial) measure(dir string) (r result, err error) {
	path, opts := filepath.Join(dir, "segments.plumb"), segments.Options{B: t.b, Epsilon: t.epsilon, Memory: t.memory(), TempDir: dir}
	defer os.Remove(path)
	s := &subject{trial: t, rng: rand.New(rand.NewPCG(uint64(*seed), uint64(t.n)))}
	s.ix, err = segments.Build(context.Background(), path, func(yield func(segments.Segment) bool) {
		for ; !t.sorted && s.next < t.n && yield(t.segment(s.next, t.n)); s.next++ {
			s.alive = append(s.alive, s.next)
		}
	}, &opts)
	if err != nil {
		return r, err
	}
	r = result{trial: t, fanOut: s.ix.Shape().FanOut}
	if t.sorted {
		r.insert = s.cost(t.n, s.insertOne)
	}
	bulkIOs := float64(s.ios()) // for a sorted input, more than a build takes
	r.build, r.bytesBuilt = float64(s.ios())*float64(t.b)/float64(t.n), float64(s.ix.Shape().FileBytes)/float64(t.n)
	if s.ask(&r, s.underAnySegment); t.deadRun {
		s.askUnderDeadRun(&r)
	}

	// The same tree with its buffers off, while they are still empty or nearly.
	reopen := func(unbuffered bool) error {
		if err := s.ix.Close(); err != nil {
			return err
		}
		opts.Unbuffered = unbuffered
		s.ix, err = segments.Open(path, &opts)
		return err
	}
	if err := reopen(true); err != nil {
		return r, err
	}
	r.unbuffered = s.cost(unbufferedUpdates, s.updateOne)
	if err := reopen(false); err != nil {
		return r, err
	}

	// Queries are asked when the buffers are full, and the updates go on past a global rebuild.
	// If they are capped short of it, each delete is charged its share: a scan and a build for N/2.
	scale, rebuild := t.n, 0.0
	if t.name != inputs[0].name && t.n > *capped {
		scale, rebuild = *capped, (bulkIOs+float64(s.ix.Shape().FileBytes)/float64(t.b*segmentBytes))/float64(t.n/2)
	}
	r.update = s.cost(scale/2, s.updateOne) * 0.4
	s.ask(&r, s.underAnySegment)
	r.update += s.cost(scale*3/4, s.updateOne)*0.6 + rebuild/2
	r.bytesEnd = float64(s.ix.Shape().FileBytes) / float64(t.n)
	if t.apart {
		if insert := s.cost(scale/2, s.insertOne); !t.sorted {
			r.insert = insert
		}
		r.delete = s.cost(scale/2, s.deleteOne) + rebuild
	}
	s.do(s.ix.Close())
	return r, s.err
}
