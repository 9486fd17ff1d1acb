// Package shard does the two ends of plumb locate for a program that finds the answers
// elsewhere, as a cluster does: it reads the points of a file, and writes the file's rows
// beside the features that were found for them.
//
// A shard is one of the files of a job, in any format of docs/points.md. It is read twice, by
// [Plan.Points] and by [Plan.Write], so only coordinates and matches need travel in between.
package shard

import (
	"context"
	"encoding/json"
	"io"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/table"
	"github.com/plumb/plumb/internal/join"
	"github.com/plumb/plumb/internal/join/answers"
	"github.com/plumb/plumb/internal/join/points"
)

// A Plan settles the columns of a job once, so that all its shards agree. It needs no index to
// be used, and is safe for concurrent use. It can travel as JSON between programs that were
// built with the same version of this package.
type Plan struct{ settings settings }

type settings struct {
	X, Y       string
	Format     answers.Format
	Pairs, Raw bool
	IDKind     table.Kind
	Fields     []table.Column
	CRS        string
}

// NewPlan fails if the options name a field that the index lacks.
//
// Cost: for Parquet, which needs each field's type, one reading of all ids and properties.
// For other formats it reads nothing.
func NewPlan(ctx context.Context, ix *plumb.Index, options Options) (*Plan, error) {
	opts, err := options.forJoin()
	if err != nil {
		return nil, err
	}
	info := ix.Info()
	s := settings{X: options.X, Y: options.Y, Format: opts.Format, Pairs: opts.Pairs, Raw: opts.Raw, CRS: info.Origin.CRS}
	s.Fields, err = opts.Columns(info)
	if err == nil && s.Format == answers.Parquet {
		s.IDKind, err = join.SurveyKinds(ctx, ix, s.Fields)
	}
	if err != nil {
		return nil, err
	}
	return &Plan{s}, nil
}

// Extension is what the name of a joined shard should end in, such as ".csv".
func (p *Plan) Extension() string { return "." + answers.FormatNames[p.settings.Format] }

// NeedsProperties reports whether Write looks at [Match.Properties].
func (p *Plan) NeedsProperties() bool { return len(p.settings.Fields) > 0 }

// MarshalJSON implements [json.Marshaler].
func (p *Plan) MarshalJSON() ([]byte, error) { return json.Marshal(p.settings) }

// UnmarshalJSON implements [json.Unmarshaler].
func (p *Plan) UnmarshalJSON(data []byte) error { return json.Unmarshal(data, &p.settings) }

// Points calls visit with each row of a shard, in order and counted from 0. The point of a row
// with a blank or unreadable coordinate is NaN. name stands for the shard in messages.
func (p *Plan) Points(ctx context.Context, in io.Reader, name string, visit func(row int64, point plumb.Point)) error {
	rows, err := p.open(ctx, in, name, points.KeepPoints, nil) // Write gives the warnings
	if err != nil {
		return err
	}
	defer rows.Close()
	return eachRun(rows, func(run *points.Run) error {
		for i, point := range run.Points {
			visit(run.First+int64(i), point)
		}
		return nil
	})
}

func (p *Plan) open(ctx context.Context, in io.Reader, name string, keep points.Keep, warn func(error)) (*points.Reader, error) {
	s := &p.settings
	rows, err := points.NewReader(ctx, in, name, points.Options{X: s.X, Y: s.Y, Degrees: crs.Degrees(s.CRS), Keep: keep, Warn: warn})
	return rows, flagAdvice.Add(err)
}

func eachRun(rows *points.Reader, visit func(*points.Run) error) error {
	limit := points.Limit{Rows: 1 << 16, Bytes: 4 << 20}
	err := rows.Stream(limit, func(run *points.Run) (*points.Run, error) { return run, visit(run) })
	return flagAdvice.Add(err)
}
