package join

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/exactsum"
	"github.com/plumb/plumb/internal/base/radix"
	"github.com/plumb/plumb/internal/storage/scratch"
)

// A count is what is known of the rows that match one feature.
type count struct {
	id         plumb.ID // zero at the end of a list
	rows       int64
	statistics []statistic // one for each measure
}

// A counter makes the count of each id that it meets, for any number of ids. Those that do not
// fit go to sorted scratch files.
//
// Invariant: each file has more than twice the entries of the next, so there are
// O(log n) files and an entry is rewritten O(log n) times, amortized.
type counter struct {
	measures int
	memory   int
	tempDir  string

	// The counts in memory are numbered as they are first met.
	ofInt      map[int64]int32
	ofText     map[string]int32
	rows       []int64
	statistics [][]statistic // in chunks of chunkCounts counts, so that they are never copied
	used       int           // bytes

	places  []int32 // scratch: the number of each id in a window
	touched int64   // keeps the reading ahead from being compiled away
	files   []countFile
}

type countFile struct {
	*scratch.File
	entries int
}

// countBytes is what a count takes, less its text and its statistics: an entry in a
// growing map and in a growing slice, and its key for sorting.
const countBytes = 96

const chunkCounts = 64

func newCounter(measures, memory int, tempDir string) *counter {
	return &counter{measures: measures, memory: memory, tempDir: tempDir, ofInt: map[int64]int32{}, ofText: map[string]int32{}}
}

// add counts the matches of a window. values has the measures of its rows, as in points.Run.
func (c *counter) add(w *window, values []float64) error {
	row := 0
	for from := 0; from < len(w.ids); from += len(c.places) {
		c.place(w.ids[from:])
		for _, place := range c.places { // loops of their own, so that their cache misses overlap
			c.rows[place]++
		}
		if c.measures > 0 {
			row = c.measure(w, from, row, values)
		}
		if c.used > c.memory {
			if err := c.spill(); err != nil {
				return fmt.Errorf("counting: %w", err)
			}
		}
	}
	return nil
}

// place fills c.places for the first of the ids, at least one, until the memory is used up.
func (c *counter) place(ids []plumb.ID) {
	const most = 1024 // which keeps what they touch in the processor's cache
	c.places = c.places[:0]
	for _, id := range ids[:min(len(ids), most)] {
		var place int32
		var known bool
		n, isInt := id.Int()
		if isInt {
			place, known = c.ofInt[n]
		} else {
			place, known = c.ofText[id.String()]
		}
		if !known {
			place = c.newCount(id)
		}
		if c.places = append(c.places, place); c.used > c.memory {
			return
		}
	}
}

func (c *counter) newCount(id plumb.ID) (place int32) {
	place = int32(len(c.rows))
	if n, isInt := id.Int(); isInt {
		c.ofInt[n] = place
	} else {
		c.ofText[strings.Clone(id.String())] = place // the id may be part of a batch's whole text
		c.used += 2*16 + len(id.String())
	}
	if int(place) == len(c.statistics)*chunkCounts {
		c.statistics = append(c.statistics, make([]statistic, chunkCounts*c.measures))
	}
	c.rows = append(c.rows, 0)
	clear(c.statisticsAt(place))
	c.used += countBytes + c.measures*statisticBytes
	return place
}

func (c *counter) statisticsAt(place int32) []statistic {
	return c.statistics[place/chunkCounts][int(place%chunkCounts)*c.measures:][:c.measures]
}

// measure adds the values of rows to the counts in c.places, which are those of w.ids[from:].
// It starts at a place in w.matched, and returns where to go on.
func (c *counter) measure(w *window, from, matched int, values []float64) int {
	for _, place := range c.places {
		c.touch(place)
	}
	for i, place := range c.places {
		matched += base.Bit(int(w.ends[w.matched[matched]]) <= from+i)
		statistics := c.statisticsAt(place)
		for j, value := range values[int(w.matched[matched])*c.measures:][:c.measures] {
			if !math.IsNaN(value) && statistics[j].add(value) {
				c.used += exactsum.WideBytes
			}
		}
	}
	return matched
}

// spill merges the counts in memory and the smaller files into a new file.
func (c *counter) spill() error {
	kept, entries := len(c.files), len(c.rows)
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
	clear(c.ofInt)
	clear(c.ofText)
	c.rows, c.used = c.rows[:0], 0
	return err
}

// held returns the list of the counts in memory.
func (c *counter) held() countList {
	ints := make([]radix.Pair, 0, len(c.ofInt))
	for n, place := range c.ofInt {
		ints = append(ints, radix.Pair{Key: uint64(n) ^ 1<<63, At: uint64(place)})
	}
	radix.Sort(ints, nil)
	texts := slices.Sorted(maps.Keys(c.ofText))
	return func(next *count) error {
		var place int32
		if len(ints)%readAhead == 0 {
			for _, entry := range ints[:min(readAhead, len(ints))] {
				c.touch(int32(entry.At))
			}
		}
		switch {
		case len(ints) > 0:
			next.id, place, ints = plumb.IntID(int64(ints[0].Key^1<<63)), int32(ints[0].At), ints[1:]
		case len(texts) > 0:
			next.id, place, texts = plumb.ParseID(texts[0]), c.ofText[texts[0]], texts[1:]
		default:
			next.id = plumb.ID{}
			return nil
		}
		next.rows, next.statistics = c.rows[place], c.statisticsAt(place)
		return nil
	}
}

// touch brings a count into the processor's cache. In a loop that does nothing else, the misses overlap.
func (c *counter) touch(place int32) {
	c.touched += c.rows[place]
	statistics := c.statisticsAt(place)
	for i := range statistics {
		c.touched += statistics[i].n + int64(statistics[i].least)
	}
}

func (c *counter) close() {
	for _, file := range c.files {
		file.Close()
	}
}
