package join

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/storage/wire"
)

// A countList gives the next of some counts, in the order of their ids.
type countList func(next *count) error

// sortedCounts merges lists of counts.
type sortedCounts struct {
	lists []countList
	heads []count
	taken count
}

// sorted merges the counts in memory with those of the files from the given one on.
func (c *counter) sorted(fromFile int) (*sortedCounts, error) {
	s := &sortedCounts{lists: []countList{c.held()}, taken: count{statistics: make([]statistic, c.measures)}}
	for _, file := range c.files[fromFile:] {
		s.lists = append(s.lists, readCounts(io.NewSectionReader(file, 0, math.MaxInt64), c.measures))
	}
	s.heads = make([]count, len(s.lists))
	_, err := s.take(plumb.ID{}) // every head is zero, so this reads the first of each list
	return s, err
}

// take returns the count of id, valid until the next call. The caller must ask for every id that was counted, in order.
func (s *sortedCounts) take(id plumb.ID) (*count, error) {
	s.taken.id, s.taken.rows = id, 0
	clear(s.taken.statistics)
	for i := range s.heads {
		head := &s.heads[i]
		if head.id != id {
			continue
		}
		s.taken.rows += head.rows
		for j := range head.statistics {
			s.taken.statistics[j].merge(&head.statistics[j])
		}
		if err := s.lists[i](head); err != nil {
			return nil, fmt.Errorf("reading counts from a scratch file: %w", err)
		}
	}
	return &s.taken, nil
}

// writeTo writes each count after its length.
func (s *sortedCounts) writeTo(file io.Writer) (entries int, err error) {
	var record wire.Writer
	for out := bufio.NewWriter(file); ; entries++ {
		var least plumb.ID
		for i := range s.heads {
			if id := s.heads[i].id; !id.IsZero() && (least.IsZero() || id.Compare(least) < 0) {
				least = id
			}
		}
		if least.IsZero() {
			return entries, out.Flush()
		}
		c, err := s.take(least)
		if err != nil {
			return 0, err
		}
		record = record[:0]
		c.encode(&record)
		out.Write(binary.AppendUvarint(out.AvailableBuffer(), uint64(len(record))))
		out.Write(record) // Flush reports any error
	}
}

func readCounts(file io.Reader, measures int) countList {
	in, statistics := bufio.NewReader(file), make([]statistic, measures)
	var record []byte
	return func(next *count) error {
		*next = count{statistics: statistics}
		length, err := binary.ReadUvarint(in)
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		record = resize(record, int(length))
		if _, err := io.ReadFull(in, record); err != nil {
			return err
		}
		r := wire.NewReader(record)
		return next.decode(&r)
	}
}

func (c *count) encode(w *wire.Writer) {
	n, isInt := c.id.Int()
	if w.Bool(isInt); isInt {
		w.Int(n)
	} else {
		w.Text(c.id.String())
	}
	w.Int(c.rows)
	for i := range c.statistics {
		c.statistics[i].encode(w)
	}
}

func (c *count) decode(r *wire.Reader) error {
	if r.Bool() {
		c.id = plumb.IntID(r.Int())
	} else {
		c.id = plumb.ParseID(r.Text())
	}
	c.rows = r.Int()
	for i := range c.statistics {
		if err := c.statistics[i].decode(r); err != nil {
			return err
		}
	}
	return nil
}
