package join

import "github.com/plumb/plumb/internal/join/points"

const (
	runsInFlight  = 3 // one for each stage
	spansInFlight = 2

	// What things cost, in bytes.
	pointBytes       = 16
	rowBytes         = 4 + 32 // its offset, and the text of a short row; long ones end a run early
	batchRowBytes    = 18     // in plumb.Matches
	matchBytes       = 24
	lineBytes        = 96  // in a window: the id, its sort key twice, the place of its text
	nearLineBytes    = 96  // what a line takes besides, under Options.Within
	trackedLineBytes = 128 // in a window, as an event, and in its mover
	valueBytes       = 8

	// A batch is no faster for having more points than the index has cells, or than this
	// range allows, and memory that is used again is cheaper than new.
	minRunRows, maxRunRows = 1 << 16, 1 << 20
	// quickWindow is the size of a window that fetches no properties. It stays in the processor's cache.
	quickWindow = 1 << 13
)

// A plan shares the memory out. Lookups are faster the more points a batch has, and
// properties the more lines a window has, so each gets all that it can.
type plan struct {
	run          points.Limit
	spanBytes    int // for the matches of one span
	windowLines  int
	longRowLines int // in one window
	textBytes    int // for the rendered features of one window
	countBytes   int // that Count holds before it spills
	gather       int // bytes that the output format may hold
}

func newPlan(opts *Options, cells int64, hasFields bool) plan {
	memory := int(min(opts.Memory, 1<<30))
	p := plan{windowLines: min(quickWindow, max(memory/16/lineBytes, 1)), gather: memory / 4}
	switch {
	case opts.Count:
		p.countBytes = memory / 2
		memory /= 2
	case hasFields:
		p.windowLines, p.textBytes = max(memory/8/lineBytes, 1), memory/8
		memory -= memory / 4
	}
	if opts.Within != nil { // each thread may have a window's worth of neighbours in hand
		p.windowLines = max(min(p.windowLines, memory/4/nearLineBytes/opts.Threads), 1)
	}
	p.longRowLines = p.windowLines
	if opts.Track.By != "" {
		p.longRowLines = max(memory/trackedLineBytes, 1)
	}
	inRun := pointBytes + valueBytes*len(opts.Measures())
	if opts.Keep() != points.KeepPoints {
		inRun += rowBytes
	}
	const inSpan = batchRowBytes + matchBytes + matchBytes/4 // a little over one match a row
	perRow := runsInFlight*inRun + spansInFlight*inSpan
	if opts.PointsCRS != "" {
		perRow += (1 + spansInFlight) * pointBytes
	}
	rows := min(max(memory/perRow, 1), int(min(max(cells, minRunRows), maxRunRows)))
	// Where the rows stop at their cap, what is left over goes to text and to matches.
	spare := max(memory-rows*perRow, 0)
	p.run = points.Limit{Rows: rows, Bytes: rows*rowBytes + spare/2/runsInFlight}
	p.spanBytes = rows*inSpan + spare/2/spansInFlight
	return p
}
