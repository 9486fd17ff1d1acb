package plumb

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"hash/crc32"
	"iter"
	"math"
	"slices"

	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/distance"
	"github.com/plumb/plumb/internal/storage/extsort"
)

// WithinSeq is Within for answers of any size, which it keeps in bounded memory by sorting the
// large ones through a scratch file. An error is the last thing yielded.
func (ix *Index) WithinSeq(p Point, within float64) iter.Seq2[Neighbor, error] {
	return ix.neighbors(func(q *query, all *neighborSet) error { return q.gather(distance.Plane(p), within, all) })
}

// WithinOnEarthSeq is to WithinOnEarth as WithinSeq is to Within.
func (ix *Index) WithinOnEarthSeq(p Point, metres float64) iter.Seq2[Neighbor, error] {
	return ix.neighbors(func(q *query, all *neighborSet) error {
		if err := q.requireDegrees(); err != nil {
			return err
		}
		return q.gather(distance.OnEarth(p), metres, all)
	})
}

func (ix *Index) neighbors(search func(*query, *neighborSet) error) iter.Seq2[Neighbor, error] {
	return func(yield func(Neighbor, error) bool) {
		all := neighborSet{memory: ix.db.Overflow.Memory, scratch: ix.db.Overflow.Scratch}
		defer all.close()
		q, err := ix.begin()
		if err == nil {
			err = search(q, &all)
			q.end()
		}
		if err == nil {
			err = all.each(func(n Neighbor) bool { return yield(n, nil) })
		}
		if err != nil {
			yield(Neighbor{}, err)
		}
	}
}

func (q *query) within(m distance.Metric, limit float64) ([]Neighbor, error) {
	all := neighborSet{memory: math.MaxInt64}
	if err := q.gather(m, limit, &all); err != nil {
		return nil, err
	}
	slices.SortFunc(all.held, compareNeighbors)
	return all.held, nil
}

// gather adds the features within a limit to a set.
func (q *query) gather(m distance.Metric, limit float64, all *neighborSet) error {
	if err := requireDistance(limit); err != nil {
		return err
	}
	q.mayOverflow = all.memory < math.MaxInt64
	inside, err := q.locate(nil, m.From()[0], m.From()[1])
	if err == nil && q.HasOverflowed() {
		err = q.eachOverflowed(func(id ID) bool {
			all.add(Neighbor{ID: id})
			return true
		})
	}
	if err != nil {
		return err
	}
	for _, id := range inside {
		all.add(Neighbor{ID: id})
	}
	return q.approach(m, limit, all, all.add)
}

// A neighborSet keeps the least distance that it is told for each id.
type neighborSet struct {
	memory  int64
	scratch extsort.Scratch

	held   []Neighbor
	places map[ID]int // in held
	used   int64
	// spilled has what did not fit, by the hash of the id. A record is the id, then the distance,
	// so that of each id the nearest comes first.
	spilled *extsort.Sorter
}

const neighborBytes = 192 // in a growing slice and a growing map

func (s *neighborSet) add(n Neighbor) {
	if at, known := s.places[n.ID]; known {
		s.held[at].Distance = min(s.held[at].Distance, n.Distance)
		return
	}
	if s.places == nil {
		s.places = map[ID]int{}
	}
	s.places[n.ID], s.held = len(s.held), append(s.held, n)
	s.used += neighborBytes + int64(len(n.ID.text))
	if s.used > s.memory {
		s.spill()
	}
}

// leastTo returns the least distance that the set holds for a cell's feature, or +Inf. The set may be nil.
func (s *neighborSet) leastTo(c cell.Cell) float64 {
	if s != nil {
		if at, known := s.places[idOf(c.Owner())]; known {
			return s.held[at].Distance
		}
	}
	return math.Inf(1)
}

func (s *neighborSet) spill() {
	if s.spilled == nil {
		s.spilled = extsort.New(s.scratch, s.memory, compareSpilled)
	}
	var record []byte
	for _, n := range s.held {
		record = appendOrderedID(record[:0], n.ID)
		hash := crc32.ChecksumIEEE(record)
		record = binary.BigEndian.AppendUint64(record, math.Float64bits(n.Distance+0))
		s.spilled.Add(uint64(hash), record)
	}
	clear(s.places)
	s.held, s.used = s.held[:0], 0
}

// compareSpilled keeps the records of one id together, even if another starts with its text.
func compareSpilled(_ uint64, a, b []byte) int {
	return cmp.Or(cmp.Compare(len(a), len(b)), bytes.Compare(a, b))
}

// each yields the neighbours nearest first, and then by id.
func (s *neighborSet) each(yield func(Neighbor) bool) error {
	if s.spilled == nil {
		slices.SortFunc(s.held, compareNeighbors)
		slices.Values(s.held)(yield)
		return nil
	}
	s.spill()
	ordered := extsort.New(s.scratch, s.memory, extsort.ByBytes)
	defer ordered.Close()
	var last []byte
	byID := s.spilled.Cursor()
	for byID.Next() {
		id, distanceBits := byID.Record[:len(byID.Record)-8], byID.Record[len(byID.Record)-8:]
		if !bytes.Equal(id, last) {
			ordered.Add(binary.BigEndian.Uint64(distanceBits), id) // the bits of positive floats are in their order
			last = append(last[:0], id...)
		}
	}
	if err := byID.Err(); err != nil {
		return err
	}
	byDistance := ordered.Cursor()
	for byDistance.Next() {
		if !yield(Neighbor{parseOrderedID(byDistance.Record), math.Float64frombits(byDistance.Key)}) {
			return nil
		}
	}
	return byDistance.Err()
}

func (s *neighborSet) close() {
	if s.spilled != nil {
		s.spilled.Close()
	}
}

// appendOrderedID appends bytes that sort as the ids do.
func appendOrderedID(dst []byte, id ID) []byte {
	if id.isInt {
		return binary.BigEndian.AppendUint64(append(dst, 0), uint64(id.n)^1<<63)
	}
	return append(append(dst, 1), id.text...)
}

func parseOrderedID(data []byte) ID {
	if data[0] == 0 {
		return IntID(int64(binary.BigEndian.Uint64(data[1:]) ^ 1<<63))
	}
	return ID{text: string(data[1:])}
}
