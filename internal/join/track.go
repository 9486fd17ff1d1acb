package join

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"
	"time"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/join/points"
	"github.com/plumb/plumb/track"
)

// Tracking turns the matches into events, by the rule of package track.
type Tracking struct {
	// By is the column that names the movers. If it is empty, nothing is tracked.
	By string
	// Time, if not empty, is the column of times, which gives each exit its dwell.
	Time   string
	Margin *Distance
	// Memory is how many bytes the movers may take, besides Options.Memory. Zero is no limit.
	Memory int64
	// MoreMemory, if not nil, is asked when they need more. It returns the bytes that it grants, or 0.
	MoreMemory func() int64
}

// unlikelySeconds is the year 5138 in Unix time, and 1973 in milliseconds.
const unlikelySeconds = 1e11

// fixesAtOnce is few enough for their movers to stay in the processor's cache.
const fixesAtOnce = 64

// A tracker is the part of the third stage that follows movers.
type tracker struct {
	*output
	movers       track.Tracker
	nameAt       points.CellReader
	timeAt       points.CellReader // nil if there are no times
	warnedOfUnit bool

	nameless, timeless, late skipped

	// Scratch for one window. Its names and times are in one string, and so cost one allocation.
	cells    []byte
	cellEnds []int
	fixes    []track.Fix
	fixRows  []int // in the window
	events   []track.Event
	rows     []int32 // of each event
	ids      []plumb.ID
}

// skipped counts the rows that have one fault.
type skipped struct {
	fault string
	count int64
	first string
}

func newTracker(o *output) (t *tracker, err error) {
	opts := &o.opts.Track
	t = &tracker{output: o, movers: track.Tracker{Memory: opts.Memory},
		nameless: skipped{fault: "no mover"},
		timeless: skipped{fault: "a time that is neither ISO 8601 nor seconds"},
		late:     skipped{fault: "a time before the mover's last"}}
	if opts.Margin != nil {
		t.movers.Margin = func(_ *plumb.Index, p plumb.Point) iter.Seq2[plumb.Neighbor, error] { return o.margin(p) }
	}
	if t.nameAt, err = o.in.CellReader(opts.By); err == nil && opts.Time != "" {
		t.timeAt, err = o.in.CellReader(opts.Time)
	}
	return t, err
}

// take writes the events of a window. After an error, those before it are still passed on.
func (t *tracker) take(w *window, s *span) (err error) {
	cells := t.readCells(s.run, s.from+w.from, len(w.ends))
	for from := 0; from < len(w.ends) && err == nil; from += fixesAtOnce {
		t.readFixes(cells, w, s, from, min(from+fixesAtOnce, len(w.ends)))
		err = t.move(w, s)
		if len(t.fields) == 0 { // with nothing to fetch, events are best written while they are in the cache
			err = cmp.Or(err, t.write(s))
		}
	}
	if err = cmp.Or(err, t.write(s)); err != nil {
		t.flush() // whose own failure would say less than err
	}
	return err
}

// readFixes makes fixes of some rows of the window, but for those that are skipped.
func (t *tracker) readFixes(cells string, w *window, s *span, from, to int) {
	t.fixes, t.fixRows = t.fixes[:0], t.fixRows[:0]
	for i := from; i < to; i++ {
		ends := t.cellEnds[2*i:][:3]
		fix, moment := track.Fix{Mover: cells[ends[0]:ends[1]], Point: s.points[w.from+i]}, cells[ends[1]:ends[2]]
		readable := true
		if t.timeAt != nil {
			fix.Time, readable = t.readTime(moment)
		}
		switch row := s.from + w.from + i; {
		case math.IsNaN(fix.Point[0]): // the Reader has counted it
		case fix.Mover == "":
			t.skip(&t.nameless, s.run, row)
		case !readable:
			t.skip(&t.timeless, s.run, row)
		default:
			t.fixes, t.fixRows = append(t.fixes, fix), append(t.fixRows, i)
		}
	}
}

func (t *tracker) move(w *window, s *span) (err error) {
	t.movers.Expect(t.fixes)
	for n, i := range t.fixRows {
		t.events, err = t.movers.AppendLocated(t.events, t.ix, t.fixes[n], w.idsOf(i))
		for err != nil && errors.Is(err, track.ErrFull) && t.grow() {
			t.events, err = t.movers.AppendLocated(t.events, t.ix, t.fixes[n], w.idsOf(i))
		}
		row := s.from + w.from + i
		switch {
		case err == nil:
		case errors.Is(err, track.ErrLate):
			t.skip(&t.late, s.run, row)
		case errors.Is(err, track.ErrFull):
			return advice.Errorf(advice.AllowMoreMovers, "%s: row %d: %w", t.in.Name(), s.run.First+int64(row), err)
		default:
			return err
		}
		for len(t.rows) < len(t.events) {
			t.rows = append(t.rows, int32(row))
		}
	}
	return nil
}

// grow reports whether the movers have been given more memory.
func (t *tracker) grow() bool {
	if t.opts.Track.MoreMemory == nil {
		return false
	}
	granted := t.opts.Track.MoreMemory()
	t.movers.Memory += granted
	return granted > 0
}

// readCells returns the name and the time of each of some rows, end to end. t.cellEnds is 0 and then their ends.
func (t *tracker) readCells(run *points.Run, first, rows int) string {
	cells, ends := t.cells[:0], append(t.cellEnds[:0], 0)
	for row := first; row < first+rows; row++ {
		cells = append(cells, bytes.TrimSpace(t.nameAt(run, row))...)
		ends = append(ends, len(cells))
		if t.timeAt != nil {
			cells = append(cells, bytes.TrimSpace(t.timeAt(run, row))...)
		}
		ends = append(ends, len(cells))
	}
	t.cells, t.cellEnds = cells, ends
	return string(cells)
}

func (t *tracker) readTime(text string) (time.Time, bool) {
	moment, ok := parseMoment(text)
	if ok && !t.warnedOfUnit && moment.Unix() > unlikelySeconds {
		t.warnedOfUnit = true
		t.opts.Warn(fmt.Errorf("%s: the time %.40s is read as seconds; if the times are in a smaller unit, so is each dwell", t.in.Name(), text))
	}
	return moment, ok
}

// write passes on the events that have gathered.
func (t *tracker) write(s *span) error {
	defer func() { t.events, t.rows = t.events[:0], t.rows[:0] }()
	if len(t.fields) > 0 {
		t.ids = t.ids[:0]
		for i := range t.events {
			t.ids = append(t.ids, t.events[i].ID)
		}
	}
	line := &t.line
	line.Run = s.run
	for i := range t.events {
		event := &t.events[i]
		if len(t.fields) == 0 {
			t.text = t.render(t.text[:0], event.ID, nil)
			line.Feature = t.text
		} else {
			var err error
			if line.Feature, err = t.features.textOf(t.ids, i); err != nil {
				return err
			}
		}
		line.Row, line.Event, line.Value = int(t.rows[i]), string(event.Kind), math.NaN()
		if t.timeAt != nil && event.Kind == track.Exit {
			line.Value = float64(event.Dwell) / float64(time.Second)
		}
		if err := t.writer.Write(line); err != nil {
			return err
		}
	}
	t.summary.Events += int64(len(t.events))
	return nil
}

// skip tells of the first such row at once if the input is live, since its end may never come.
func (t *tracker) skip(s *skipped, run *points.Run, row int) {
	s.count++
	if s.count > 1 {
		return
	}
	s.first = fmt.Sprint("row ", run.First+int64(row))
	if s != &t.nameless {
		s.first += fmt.Sprintf(" (%.40q)", t.timeAt(run, row))
	}
	if t.opts.Follow {
		t.warnOfOne(s)
	}
}

func (t *tracker) warnOfOne(s *skipped) {
	t.opts.Warn(fmt.Errorf("%s: %s is skipped because it has %s", t.in.Name(), s.first, s.fault))
}

func (t *tracker) finish() {
	for _, s := range []*skipped{&t.nameless, &t.timeless, &t.late} {
		if s.count == 1 && !t.opts.Follow {
			t.warnOfOne(s)
		} else if s.count > 1 {
			t.opts.Warn(fmt.Errorf("%s: %d rows are skipped because they have %s; the first is %s", t.in.Name(), s.count, s.fault, s.first))
		}
	}
}
