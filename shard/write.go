package shard

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/join/answers"
	"github.com/plumb/plumb/internal/join/points"
)

// A Match is a feature that was found for a row.
type Match struct {
	Row        int64
	ID         plumb.ID
	Properties []byte // a JSON object, or empty
}

// An Output is where one shard goes.
type Output struct {
	// Joined gets the rows with their matches, as plumb locate writes them.
	Joined io.Writer
	// Bad gets the rows with a blank or unreadable coordinate instead, and not a byte if there
	// are none. If it is nil they stay in Joined, and match nothing.
	Bad io.Writer
	// Warn, if not nil, is told of all that is read or written in a way the user may not expect.
	Warn func(message string)
}

func (o Output) warn(warning error) {
	if o.Warn != nil {
		o.Warn(flagAdvice.Add(warning).Error())
	}
}

// gatherBytes is about how much of a Parquet output is held before it turns to a scratch file.
const gatherBytes = 32 << 20

// Write reads a shard again, and writes each row once for each of its matches, or once with
// blanks. The matches must be in the order of their rows: one that is not, or whose row the
// shard lacks, is an error.
func (p *Plan) Write(ctx context.Context, in io.Reader, name string, matches []Match, out Output) error {
	s := &p.settings
	rows, err := p.open(ctx, in, name, s.Format.Keep(), out.warn)
	if err != nil {
		return err
	}
	defer rows.Close()

	layout := answers.Layout{Format: s.Format, Input: rows, ID: s.IDKind, CRS: s.CRS, Raw: s.Raw, Memory: gatherBytes}
	w := &shardWriter{matches: matches, joined: sink{out: out.Joined, layout: layout}, bad: sink{out: out.Bad, layout: layout}}
	w.joined.layout.Fields = s.Fields
	if s.Pairs {
		w.joined.layout.Input, w.joined.layout.RowNumbers = nil, true
	}
	defer func() {
		answers.Release(w.joined.lines)
		answers.Release(w.bad.lines)
	}()
	if err := eachRun(rows, w.writeRun); err != nil {
		return err
	}
	if len(w.matches) > 0 {
		return fmt.Errorf("%s: the match for row %d is out of order, or there is no such row", name, w.matches[0].Row)
	}
	w.joined.begin() // even a shard with no rows has a header
	if err := cmp.Or(w.bad.close(name, out.warn), w.joined.close(name, out.warn)); err != nil {
		return fmt.Errorf("%s: writing its rows: %w", name, err)
	}
	return nil
}

type shardWriter struct {
	matches     []Match // of the rows still to come
	joined, bad sink
}

func (w *shardWriter) writeRun(run *points.Run) error {
	for row := range run.Points {
		if err := w.writeRow(run, row); err != nil {
			return err
		}
	}
	return nil
}

func (w *shardWriter) writeRow(run *points.Run, row int) error {
	matched := false
	for len(w.matches) > 0 && w.matches[0].Row == run.First+int64(row) {
		if err := w.joined.write(run, row, w.matches[0]); err != nil {
			return err
		}
		w.matches, matched = w.matches[1:], true
	}
	switch {
	case matched:
	case math.IsNaN(run.Points[row][0]) && w.bad.out != nil:
		return w.bad.write(run, row, Match{})
	case !w.joined.layout.RowNumbers:
		return w.joined.write(run, row, Match{})
	}
	return nil
}

// A sink is one output. It begins with its first line, when the input's columns are known.
type sink struct {
	out    io.Writer
	layout answers.Layout

	lines  answers.Writer // nil until it has begun
	render answers.Renderer
	line   answers.Line
}

func (s *sink) begin() {
	if s.lines == nil {
		s.lines = answers.NewWriter(s.out, s.layout)
		s.render = s.lines.NewRenderer()
	}
}

// write writes blanks for the zero match.
func (s *sink) write(run *points.Run, row int, m Match) error {
	s.begin()
	s.line = answers.Line{Run: run, Row: row, Feature: s.render(s.line.Feature[:0], m.ID, m.Properties), Value: math.NaN()}
	return s.lines.Write(&s.line)
}

func (s *sink) close(name string, warn func(error)) error {
	if s.lines == nil {
		return nil
	}
	err := s.lines.Close()
	for _, warning := range s.lines.Warnings() {
		warn(fmt.Errorf("%s: %w", name, warning))
	}
	return err
}
