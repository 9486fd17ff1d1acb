package points

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/source"
)

// openLayer opens a map whose features are points: stream, or r.path if that is nil.
// Each feature becomes a JSON row of its id, its properties, x and y.
func (r *Reader) openLayer(stream io.Reader, encoding string) (err error) {
	opts := &geofile.MapOptions{Layer: r.opts.Layer, Encoding: encoding, Memory: r.opts.Memory, TempDir: r.opts.TempDir}
	opts.WarnError = func(warning error) {
		if r.opts.Warn != nil && !errors.Is(warning, source.ErrNoIDs) { // rows need none
			r.opts.Warn(aboutPoints(warning))
		}
	}
	var layer *geofile.Map
	if stream == nil {
		layer, err = geofile.OpenMap(r.ctx, r.path, opts)
	} else {
		layer, err = geofile.ReadMap(r.ctx, stream, r.name, opts)
	}
	if err != nil {
		return &Error{aboutPoints(err)}
	}
	r.closers = append(r.closers, layer.Close)
	r.read = func() error {
		var row []byte
		for f, err := range layer.Features() {
			if err != nil {
				return &Error{aboutPoints(err)}
			}
			if stream == nil {
				done, total := layer.Progress()
				r.done.Store(done)
				r.total.Store(total)
			}
			if row, err = r.addFeature(layer, f, row[:0]); err != nil {
				return err
			}
		}
		return nil
	}
	return nil
}

// pointsRemedies has, for each remedy that the reader of a map can give, its like for points.
var pointsRemedies = map[advice.Remedy]advice.Remedy{
	advice.NameMapEncoding: advice.NamePointsEncoding,
	advice.ChooseMapLayer:  advice.ChoosePointsLayer,
	advice.CutAntimeridian: advice.None,
}

// aboutPoints gives a fault that the reader of a map has found the remedy that suits a file of points.
func aboutPoints(err error) error {
	if remedy, ok := pointsRemedies[advice.RemedyOf(err)]; ok {
		return &advice.Fault{Remedy: remedy, Err: err}
	}
	return err
}

func (r *Reader) addFeature(layer *geofile.Map, f plumb.Feature, row []byte) ([]byte, error) {
	r.filling.Lock()
	defer r.filling.Unlock()
	if r.rows() == r.firstRow {
		if f.Geometry != nil && f.Geometry.Dimensions() > 0 {
			return nil, fmt.Errorf("feature 0 is a %s, where points are expected; the map comes first, then the points", f.Geometry.GeoJSONType())
		}
		if system, stated := layer.CRS(); stated {
			r.crs = system
		}
	}
	p := pointOf(f.Geometry)
	if math.IsNaN(p[0]) {
		r.noteUnreadable(0, coordinates{}, nil, nil)
	}
	if r.opts.Keep != KeepPoints || len(r.measures) > 0 {
		row = appendFeatureRow(row, f, p)
	}
	return row, r.addObject(p, row)
}

func appendFeatureRow(row []byte, f plumb.Feature, p plumb.Point) []byte {
	hasID, keys := false, [2]string{`"x":`, `"y":`}
	for name := range fields.Members(f.Properties) {
		hasID = hasID || bytes.EqualFold(name, []byte("id"))
		if len(name) == 1 && (name[0]|0x20 == 'x' || name[0]|0x20 == 'y') {
			keys = [2]string{`"geometry_x":`, `"geometry_y":`}
		}
	}
	row = append(row, '{')
	if !hasID && !f.ID.IsZero() {
		id, _ := f.ID.MarshalJSON() // never fails
		row = append(append(append(row, `"id":`...), id...), ',')
	}
	if len(f.Properties) > len("{}") {
		row = append(append(row, f.Properties[1:len(f.Properties)-1]...), ',')
	}
	for axis, key := range keys {
		if row = append(row, key...); math.IsNaN(p[axis]) {
			row = append(row, "null"...)
		} else {
			row = decimal.Append(row, p[axis])
		}
		row = append(row, ",}"[axis])
	}
	return row
}
