package join

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/storage/scratch"
)

// A counter counts how often each id is met, for any number of ids. Those that do not
// fit go to sorted scratch files.
//
// Invariant: each file has more than twice the entries of the next, so there are
// O(log n) files and an entry is rewritten O(log n) times, amortized.
type counter struct {
	counts  map[plumb.ID]int64
	room    int
	tempDir string
	files   []countFile
}

type countFile struct {
	*scratch.File
	entries int
}

type count struct {
	id plumb.ID // zero at the end
	n  int64
}

func newCounter(room int, tempDir string) *counter {
	return &counter{counts: map[plumb.ID]int64{}, room: room, tempDir: tempDir}
}

func (c *counter) add(ids []plumb.ID) error {
	for _, id := range ids {
		if c.counts[id]++; len(c.counts) > c.room {
			if err := c.spill(); err != nil {
				return fmt.Errorf("counting: %w", err)
			}
		}
	}
	return nil
}

// spill merges the counts in memory and the smaller files into a new file.
func (c *counter) spill() error {
	kept, entries := len(c.files), len(c.counts)
	for kept > 0 && c.files[kept-1].entries <= 2*entries {
		kept--
		entries += c.files[kept].entries
	}
	merged, err := c.sorted(kept)
	if err != nil {
		return err
	}
	file, err := scratch.New(c.tempDir)
	if err != nil {
		return err
	}
	entries, err = merged.writeTo(file)
	for _, old := range c.files[kept:] {
		old.Close()
	}
	c.files = append(c.files[:kept], countFile{file, entries})
	clear(c.counts)
	return err
}

func (c *counter) close() {
	for _, file := range c.files {
		file.Close()
	}
}

// sortedCounts merges lists of counts that are in the order of their ids.
type sortedCounts struct {
	next  []func() (count, error)
	heads []count
}

// sorted merges the counts in memory with those of the files from the given one on.
func (c *counter) sorted(fromFile int) (*sortedCounts, error) {
	held := make([]count, 0, len(c.counts)+1)
	for id, n := range c.counts {
		held = append(held, count{id, n})
	}
	slices.SortFunc(held, func(a, b count) int { return a.id.Compare(b.id) })
	held = append(held, count{})
	s := &sortedCounts{next: []func() (count, error){func() (first count, _ error) {
		first, held = held[0], held[1:]
		return first, nil
	}}}
	for _, file := range c.files[fromFile:] {
		in := bufio.NewReader(io.NewSectionReader(file, 0, math.MaxInt64))
		s.next = append(s.next, func() (count, error) { return readCount(in) })
	}
	s.heads = make([]count, len(s.next))
	_, err := s.take(plumb.ID{}) // every head is zero, so this reads the first of each list
	return s, err
}

// take returns the count of id. The caller must ask for every id that was counted, in order.
func (s *sortedCounts) take(id plumb.ID) (n int64, err error) {
	for i, head := range s.heads {
		if head.id == id {
			n += head.n
			if s.heads[i], err = s.next[i](); err != nil {
				return 0, fmt.Errorf("reading counts from a scratch file: %w", err)
			}
		}
	}
	return n, nil
}

func (s *sortedCounts) writeTo(file io.Writer) (entries int, err error) {
	for out := bufio.NewWriter(file); ; entries++ {
		var least plumb.ID
		for _, head := range s.heads {
			if !head.id.IsZero() && (least.IsZero() || head.id.Compare(least) < 0) {
				least = head.id
			}
		}
		if least.IsZero() {
			return entries, out.Flush()
		}
		n, err := s.take(least)
		if err != nil {
			return 0, err
		}
		text := least.String()
		record := append(binary.AppendUvarint(out.AvailableBuffer(), uint64(len(text))), text...)
		out.Write(binary.AppendUvarint(record, uint64(n))) // Flush reports any error
	}
}

func readCount(in *bufio.Reader) (count, error) {
	length, err := binary.ReadUvarint(in)
	if err == io.EOF {
		return count{}, nil
	} else if err != nil {
		return count{}, err
	}
	text, err := in.Peek(int(length)) // an id is shorter than the buffer
	if err != nil {
		return count{}, err
	}
	id := plumb.ParseID(string(text))
	in.Discard(len(text))
	n, err := binary.ReadUvarint(in)
	return count{id, int64(n)}, err
}
