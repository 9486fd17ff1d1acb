package ingest

import (
	"context"
	"io"
	"math"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/join/points"
)

// openCentres reads a table that has columns of coordinates and none of geometry, as lists of
// circles mostly do. Its rows go through GeoJSON, so that ids and systems follow the rules for that.
// It returns nil if the file is no such table.
func (m *Maps) openCentres(ctx context.Context, in *input, opts *geofile.MapOptions) (*geofile.Map, error) {
	rows, err := points.Open(ctx, in.Path, points.Options{Encoding: opts.Encoding, Layer: opts.Layer, Memory: opts.Memory, TempDir: opts.TempDir,
		Warn: func(warning error) { in.tableWarnings = append(in.tableWarnings, warning) }})
	if err != nil {
		return nil, nil
	}
	text, out := io.Pipe()
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer rows.Close()
		out.CloseWithError(writeCentres(rows, out))
	}()
	in.closeTable = func() {
		text.Close()
		<-done
		for _, warning := range in.tableWarnings {
			m.warn(warning)
		}
		in.closeTable, in.tableWarnings = nil, nil
	}
	geoJSON := *opts
	geoJSON.Encoding, geoJSON.Layer = "", ""
	return geofile.ReadMap(ctx, text, in.Name, &geoJSON)
}

func writeCentres(rows *points.Reader, out io.Writer) error {
	var text, object []byte
	return rows.Stream(points.Limit{Rows: 1024, Bytes: 256 << 10}, func(run *points.Run) (*points.Run, error) {
		var names []string
		for _, column := range rows.Columns() {
			names = append(names, column.Name)
		}
		keys, splitter := source.Keys(names), rows.Splitter()
		text = text[:0]
		for i, p := range run.Points {
			row, _ := run.Row(i)
			f := plumb.Feature{Properties: row}
			if splitter != nil {
				object = append(object[:0], '{')
				for column, cell := range splitter.Split(row) {
					object = source.AppendString(source.AppendKey(object, keys[column]), cell)
				}
				f.Properties = append(object, '}')
			}
			if !math.IsNaN(p[0]) {
				f.Geometry = p
			}
			text = append(geofile.AppendFeature(text, f), '\n')
		}
		_, err := out.Write(text)
		return run, err
	})
}
