package worker

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/table"
	"github.com/plumb/plumb/internal/join"
	"github.com/plumb/plumb/internal/join/answers"
	"github.com/plumb/plumb/internal/join/points"
)

// A session answers queries about one state of an index.
type session struct {
	conn     *Conn
	ix       *plumb.Index
	mapCRS   string
	defaults join.Query

	// The types of the answers are those of the whole index, so that they do not depend on which
	// features match. Each is found when first needed.
	idKind     table.Kind
	fieldKinds map[string]table.Kind
}

// Serve answers the request that opened ix, and then each query, until the input or ctx ends.
// defaults has the memory, threads and folders of every query.
func (c *Conn) Serve(ctx context.Context, ix *plumb.Index, defaults join.Query) error {
	info := ix.Info()
	s := &session{conn: c, ix: ix, mapCRS: cmp.Or(defaults.MapCRS, info.Origin.CRS), defaults: defaults}
	err := c.reply(message{Features: info.Features, Fields: info.Fields, CRS: crs.ForPROJ(s.mapCRS)}, nil)
	for err == nil {
		var r *request
		if r, err = c.next(); err == nil {
			err = c.reply(s.answer(ctx, r))
		}
	}
	return err
}

func (s *session) answer(ctx context.Context, r *request) (message, error) {
	if r.Do == "columns" {
		return findColumns(r)
	}
	q := s.defaults
	if err := applySettings(&q, r); err != nil {
		return message{}, err
	}
	q.Format = answers.JSONLines
	if q.Count && r.Geometry {
		q.Format = answers.GeoJSONLines // any format that has geometry
	}
	var writer *answers.ArrowWriter
	q.Warn = s.conn.Warn
	q.NewWriter = func(layout answers.Layout) (answers.Writer, error) {
		if err := s.giveKinds(ctx, &layout); err != nil {
			return nil, err
		}
		writer = answers.NewArrowWriter(layout, r.Names, s.conn.sendBatch)
		return writer, nil
	}
	in, err := s.openPoints(ctx, &q, r)
	if err != nil {
		return message{}, err
	}
	defer in.Close()
	if _, err := join.Join(ctx, s.ix, in, io.Discard, q.Options); err != nil {
		return message{}, err
	}
	return message{Columns: writer.Columns(), Standalone: q.Count || q.Pairs}, nil
}

func (s *session) openPoints(ctx context.Context, q *join.Query, r *request) (*points.Reader, error) {
	opts := q.Points
	opts.Keep, opts.Degrees, opts.Warn = q.Keep(), crs.Degrees(cmp.Or(q.PointsCRS, s.mapCRS)), s.conn.Warn
	if r.Encoding == "pairs" {
		return points.NewPairReader(ctx, s.conn, r.Name, opts), nil
	}
	path, err := s.conn.keep(s.conn, r.Name, opts.TempDir)
	if err != nil {
		return nil, err
	}
	return points.Open(ctx, path, opts)
}

// giveKinds gives a layout the types of its id and fields.
func (s *session) giveKinds(ctx context.Context, layout *answers.Layout) error {
	if s.idKind == 0 || s.fieldKinds == nil && len(layout.Fields) > 0 {
		if err := s.survey(ctx, len(layout.Fields) > 0); err != nil {
			return err
		}
	}
	layout.ID, layout.Fields = s.idKind, slices.Clone(layout.Fields)
	for i, field := range layout.Fields {
		layout.Fields[i].Kind = s.fieldKinds[field.Name]
	}
	return nil
}

func (s *session) survey(ctx context.Context, withFields bool) error {
	var fields []table.Column
	if withFields {
		for _, name := range s.ix.Info().Fields {
			fields = append(fields, table.Column{Name: name})
		}
	}
	idKind, err := join.SurveyKinds(ctx, s.ix, fields)
	if err != nil {
		return fmt.Errorf("finding the types of the map's fields: %w", err)
	}
	s.idKind = idKind
	if withFields {
		s.fieldKinds = map[string]table.Kind{}
	}
	for _, field := range fields {
		s.fieldKinds[field.Name] = field.Kind
	}
	return nil
}
