// Package points reads files of points as a stream of rows: CSV and TSV as spreadsheets
// save them, workbooks, JSON rows, GPX, Parquet, and point layers in the map formats, alone
// or as the parts of one table. The format is known by the content. docs/points.md says
// what each may hold.
//
// A Reader delivers rows in runs whose size the caller limits, so memory does not grow
// with the file. On a pipe it also ends a run whenever the input pauses.
package points

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/format/csvscan"
	"github.com/plumb/plumb/internal/format/geoparquet"
	"github.com/plumb/plumb/internal/format/table"
)

// Keep says how much of the input the caller needs besides the points.
type Keep int

const (
	// KeepRows keeps each row's text. The columns of JSON rows are those of the first run.
	KeepRows Keep = iota
	// KeepPoints keeps nothing else, and is the fastest.
	KeepPoints
	// KeepColumns also reads a file of JSON rows twice, to know all its columns in advance.
	KeepColumns
	// KeepAllColumns does that for a pipe too, by copying it to a scratch file first.
	KeepAllColumns
)

// DefaultMaxLine is the default limit on the length of a row, and so of a cell.
const DefaultMaxLine = 16 << 20

// tooLong is the error for a row past the limit.
func tooLong(limit int) error {
	return advice.Errorf(advice.AllowLongerRows, "the row is longer than the limit of %d KiB", limit>>10)
}

// Options tunes the reading of points. The zero value suits most files.
type Options struct {
	// X and Y name the coordinates' columns, or number them from 1. A member of a nested
	// JSON object is named as in "place.lon". The same name for both means a geometry.
	X, Y string
	// Delimiter separates cells. The default is whichever of , ; tab and | the header uses.
	Delimiter byte
	// Decimal is the decimal mark, '.' or ','. The default is to tell it from the numbers.
	Decimal byte
	// Quoting is how quotes are written in cells. The default is to tell it row by row.
	Quoting csvscan.Quoting
	// Order is that of two coordinates in one cell. The default is to tell it from the column.
	Order Order
	// NoHeader says that the first line is a row, which starts with x and y unless X and Y are set.
	NoHeader bool
	// Degrees says that the coordinates are degrees, so that 4,125 has decimals and not thousands.
	Degrees bool
	// Encoding names the code page of text that is not Unicode, such as "windows-1251".
	Encoding string
	// Layer chooses among a workbook's sheets, an archive's files, a JSON object's arrays or a map's layers.
	Layer string

	Keep Keep
	// Measures names columns, as X and Y do, whose numbers each run is to have in its Values.
	Measures []string
	// Typed gives a delimited column the kind of its cells if they are all numbers or all booleans.
	// That takes a second reading, and is done only under KeepAllColumns.
	Typed bool
	// MaxLine limits the length of a row, in bytes.
	MaxLine int
	// Memory and TempDir are as in [geofile.MapOptions].
	Memory  int64
	TempDir string
	// Warn, if not nil, is told of all that is read in a way the user may not expect.
	Warn func(error)
}

// A Reader is an open file of points. Its methods that describe the rows may be called
// from any goroutine that has been handed a run, and Progress at any time.
type Reader struct {
	name    string
	opts    Options
	ctx     context.Context
	cancel  context.CancelFunc
	closers []func() error

	read      func() error        // the format's loop, which calls add for each row
	path      string              // of a regular file, for the reader of maps
	reopen    func(*Reader) error // opens the same rows again, or is nil on a pipe
	archives  int                 // how many lie round the rows
	packed    atomic.Int64        // bytes of the outermost file that are known to exist
	parts     *partList           // nil unless the rows are in several files
	firstRow  int64               // its number in the whole
	whole     *Reader             // of which this is a part, or nil
	separator byte                // of a delimited file
	axes      [2]int              // the columns of x and y in a delimited file, or -1
	table     *geoparquet.Table
	schema    table.Schema
	surveyed  bool // schema is final
	crs       string
	typed     bool // so are the kinds of delimited columns
	guessed   bool // some text was not UTF-8

	done, total atomic.Int64

	// filling guards what follows against a pause, if the format reads on another goroutine.
	filling   sync.Mutex
	run       *Run
	limit     Limit
	deliver   func(*Run) (*Run, error)
	delivered bool
	stopped   error // from deliver

	unreadable, overfull, nameless tally

	measures   []measure
	quantities numbers // reads them
}

// Open opens a file of points and reads its header. ctx governs all later reading too.
func Open(ctx context.Context, path string, opts Options) (*Reader, error) {
	r := newReader(ctx, path, opts)
	return r.opened(r.openPath(path))
}

// NewReader is Open for a stream, which name stands for in messages. It does not close in.
func NewReader(ctx context.Context, in io.Reader, name string, opts Options) (*Reader, error) {
	r := newReader(ctx, name, opts)
	return r.opened(r.openPipe(in))
}

func newReader(ctx context.Context, name string, opts Options) *Reader {
	r := &Reader{name: name, opts: opts, axes: [2]int{-1, -1}, measures: newMeasures(opts.Measures)}
	r.ctx, r.cancel = context.WithCancel(ctx)
	r.opts.MaxLine = min(cmp.Or(opts.MaxLine, DefaultMaxLine), 1<<29)
	return r
}

func (r *Reader) opened(err error) (*Reader, error) {
	if err == nil && r.surveyed {
		err = r.placeMeasures()
	}
	if err != nil {
		r.Close()
		return nil, r.named(err)
	}
	return r, nil
}

// An Error is a failure to read the points, as against one of the code that they are
// delivered to. Its text starts with the file's name.
type Error struct{ err error }

func (e *Error) Error() string { return e.err.Error() }
func (e *Error) Unwrap() error { return e.err }

// named makes err an *Error, unless it is one.
func (r *Reader) named(err error) error {
	if own, ok := err.(*Error); ok {
		return own
	}
	if system, ok := err.(*os.PathError); ok && system.Path == r.name {
		err = system.Err
	}
	return &Error{fmt.Errorf("%s: %w", r.name, err)}
}

// Name returns the file's name, as in messages.
func (r *Reader) Name() string { return r.name }

// Columns describes the rows. It is good once the first run has been delivered.
func (r *Reader) Columns() []table.Column { return r.schema.Columns }

// Axis returns 0 for the column of a delimited file that is read as x, 1 for that of y, and else -1.
func (r *Reader) Axis(column int) int { return slices.Index(r.axes[:], column) }

// Splitter returns a new Splitter for the rows, or nil if they are JSON objects.
func (r *Reader) Splitter() *Splitter {
	if r.separator == 0 {
		return nil
	}
	return &Splitter{cells: newCellSplitter(r.separator), width: len(r.schema.Columns)}
}

// CRS returns the coordinate system that the file states, or "". It is good once the first run has been delivered.
func (r *Reader) CRS() string { return r.crs }

// Progress returns how much of the file has been dealt with, and how much there is, or 0 if that is unknown.
func (r *Reader) Progress() (done, total int64) { return r.done.Load(), r.total.Load() }

// Interrupt makes Stream return soon, even if it waits on a pipe. Any goroutine may call it.
func (r *Reader) Interrupt() { r.cancel() }

// Close releases the file and removes any scratch copy. Stream must have returned.
func (r *Reader) Close() (err error) {
	r.cancel()
	for _, close := range slices.Backward(r.closers) {
		err = errors.Join(err, close())
	}
	r.closers = nil
	return err
}

// Stream reads all the rows, once. It hands each run to deliver, which takes it over
// and returns another to fill, or the same. There is at least one run, if only an empty one.
// An error of deliver is returned as it is; any other is an *Error that names the file, the row and the cause.
func (r *Reader) Stream(limit Limit, deliver func(*Run) (*Run, error)) error {
	r.filling.Lock()
	r.run, r.deliver = &Run{First: r.firstRow}, deliver
	r.limit = Limit{max(limit.Rows, 1), min(max(limit.Bytes, 1), 1<<29)}
	r.filling.Unlock()

	err := r.read()

	r.filling.Lock()
	defer r.filling.Unlock()
	if err == nil && (len(r.run.Points) > 0 || !r.delivered) {
		err = r.endRun(true)
	}
	if err == nil {
		err = r.endMeasures()
	}
	r.deliver = nil
	switch {
	case r.stopped != nil:
		return r.stopped
	case err != nil:
		return r.named(err)
	}
	if r.whole != nil {
		r.whole.unreadable.add(r.unreadable, r.name)
		r.whole.overfull.add(r.overfull, r.name)
		r.whole.nameless.add(r.nameless, r.name)
		return nil
	}
	r.warnOf(r.unreadable, "a blank or unreadable coordinate")
	r.warnOf(r.overfull, "more cells than the header, as when a delimiter inside a cell is not quoted")
	r.warnOf(r.nameless, "fewer cells than the rows with row names")
	return nil
}

// rows returns the number of the row that comes next.
func (r *Reader) rows() int64 { return r.run.First + int64(len(r.run.Points)) }

func (r *Reader) add(p plumb.Point, text []byte, plain bool) error {
	run := r.run
	run.addPoint(p[0], p[1], r.limit)
	for i := range r.measures {
		run.addValue(r.measures[i].value, len(r.measures), r.limit)
	}
	if r.opts.Keep != KeepPoints {
		run.addText(text, plain, r.limit)
	}
	if len(run.Points) < r.limit.Rows && len(run.text) < r.limit.Bytes {
		return nil
	}
	return r.endRun(false)
}

// pause delivers the rows in hand, because no more have come for now.
func (r *Reader) pause() error {
	r.filling.Lock()
	defer r.filling.Unlock()
	if r.deliver == nil || r.stopped != nil || len(r.run.Points) == 0 {
		return r.stopped
	}
	return r.endRun(false)
}

func (r *Reader) endRun(last bool) error {
	if !r.surveyed && r.opts.Keep != KeepPoints {
		if err := r.survey(last); err != nil {
			return err
		}
	}
	if r.opts.Typed && r.opts.Keep == KeepAllColumns && !r.typed && r.separator != 0 && r.whole == nil {
		if err := r.surveyCells(last); err != nil {
			return err
		}
	}
	next := r.rows()
	run, err := r.deliver(r.run)
	if err != nil {
		r.run, r.stopped = &Run{First: next}, err
		return err
	}
	r.run, r.delivered = run, true
	run.reset(next)
	return nil
}

// survey settles the columns of JSON rows: from the first run, or from a second reading
// of the file if there is more to it and the caller needs them all.
func (r *Reader) survey(last bool) error {
	r.surveyed = true
	return r.eachRun(last, func(run *Run) {
		for i := range run.Points {
			object, _ := run.Row(i)
			r.schema.Observe(object)
		}
	})
}

// eachRun shows observe the first run, or all the rows if there are more and they are to be read twice.
func (r *Reader) eachRun(last bool, observe func(*Run)) error {
	if last || r.opts.Keep == KeepRows || r.reopen == nil {
		observe(r.run)
		return nil
	}
	again := newReader(r.ctx, r.name, r.opts)
	again.opts.Keep, again.opts.Warn = KeepRows, nil
	defer again.Close()
	if err := r.reopen(again); err != nil {
		return err
	}
	again.surveyed = true
	return again.Stream(Limit{Rows: smallRun, Bytes: 128 << 10}, func(run *Run) (*Run, error) {
		observe(run)
		return run, nil
	})
}
