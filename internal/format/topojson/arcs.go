package topojson

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/format/jsonscan"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/storage/scratch"
)

const pointSize, offsetSize = 16, 8

// arcs holds a topology's arcs as they were written. To fetch one costs two reads.
type arcs struct {
	points    *scratch.Spool // x and y of each position
	offsets   *scratch.Spool // in points: where each arc starts, and where the last ends
	count     int64
	transform *source.Transform

	bytes []byte
	arc   []orb.Point
}

func newArcs(tempDir string) arcs {
	a := arcs{points: scratch.NewSpool(tempDir, spoolMemory), offsets: scratch.NewSpool(tempDir, spoolMemory)}
	a.offsets.Add(make([]byte, offsetSize))
	return a
}

func (a *arcs) err() error { return cmp.Or(a.points.Err(), a.offsets.Err()) }

func (a *arcs) close() {
	a.points.Close()
	a.offsets.Close()
}

func (a *arcs) read(s *jsonscan.Scanner) {
	if !s.Take('[') {
		s.Unexpected("an array of arcs")
	}
	for i := 0; s.Next(i, ']'); i++ {
		if !s.Take('[') {
			s.Unexpected("an arc")
		}
		for j := 0; s.Next(j, ']'); j++ {
			p := readPosition(s)
			a.bytes = binary.LittleEndian.AppendUint64(a.bytes[:0], math.Float64bits(p[0]))
			a.bytes = binary.LittleEndian.AppendUint64(a.bytes, math.Float64bits(p[1]))
			a.points.Add(a.bytes)
		}
		a.bytes = binary.LittleEndian.AppendUint64(a.bytes[:0], uint64(a.points.Size()))
		a.offsets.Add(a.bytes)
		a.count++
	}
}

func readPosition(s *jsonscan.Scanner) (p orb.Point) {
	if !s.Take('[') {
		s.Unexpected("a position")
	}
	i := 0
	for ; s.Next(i, ']'); i++ {
		if i >= len(p) {
			s.SkipValue()
			continue
		}
		s.Peek()
		word, ok := s.Word(), false
		if p[i], ok = decimal.Parse(word); len(word) == 0 {
			s.Unexpected("a number in a position")
		} else if !ok {
			s.Fail(fmt.Errorf("%w: %.40s", source.ErrNotFinite, word))
		}
	}
	if i < len(p) {
		s.Fail(errors.New("a position has fewer than two numbers"))
	}
	return p
}

// fetch returns an arc's coordinates, which last until the next call. A negative
// reference is the ones' complement of an arc that is to be reversed.
func (a *arcs) fetch(reference int64) ([]orb.Point, error) {
	index := max(reference, ^reference)
	if index >= a.count {
		return nil, fmt.Errorf("it refers to arc %d, and the topology has %d", index, a.count)
	}
	a.bytes = slices.Grow(a.bytes[:0], 2*offsetSize)[:2*offsetSize]
	if _, err := a.offsets.ReadAt(a.bytes, index*offsetSize); err != nil {
		return nil, err
	}
	start, end := binary.LittleEndian.Uint64(a.bytes), binary.LittleEndian.Uint64(a.bytes[offsetSize:])
	if (end-start)/pointSize > base.MaxVertices {
		return nil, source.ErrVertices
	}
	a.bytes = slices.Grow(a.bytes[:0], int(end-start))[:end-start]
	if _, err := a.points.ReadAt(a.bytes, int64(start)); err != nil {
		return nil, err
	}
	a.arc = a.arc[:0]
	for p := range slices.Chunk(a.bytes, pointSize) {
		a.arc = append(a.arc, orb.Point{math.Float64frombits(binary.LittleEndian.Uint64(p)), math.Float64frombits(binary.LittleEndian.Uint64(p[8:]))})
	}
	err := a.transform.Apply(a.arc)
	if reference < 0 {
		slices.Reverse(a.arc)
	}
	return a.arc, err
}
