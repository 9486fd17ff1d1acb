// Package geojson reads and writes GeoJSON (RFC 7946), with the crs member of its
// 2008 edition, and sequences of it (RFC 8142, or one text a line).
//
// It also reads the JSON that is laid out much like it: rows with their attributes beside a
// geometry, such rows inside a wrapper, and Esri's feature sets. A topology goes to package topojson.
//
// Nearly all of a map's text is coordinates, which it turns into points in one pass,
// with no tokens in between.
package geojson

import (
	"errors"
	"io"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/esrijson"
	"github.com/plumb/plumb/internal/format/geomtext"
	"github.com/plumb/plumb/internal/format/jsonscan"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/topojson"
)

type reader struct {
	jsonscan.Scanner
	layout
	sink  *source.Sink
	count int64 // features delivered
	// inFeature says whether an error belongs to feature number count.
	inFeature bool

	paging paging
	esri   esrijson.Description

	texts       geomtext.Decoder
	attributes  []byte // of the object being read: "{" and its members so far
	coordinates coordinates
	vertices    source.Vertices
	properties  source.Slab[byte]
	value       []byte // scratch for one JSON value
	lastCRS     string // the crs member that was last understood
}

// Read delivers the features of any number of JSON texts, in UTF-8.
// It holds one feature at a time, and never the text of its geometry.
func Read(in io.Reader, sink *source.Sink) error {
	found, in := surveyStart(in)
	if found.topology {
		return topojson.Read(in, sink)
	}
	layout, err := found.chooseLayout(sink)
	if err != nil {
		return err
	}
	r := reader{Scanner: jsonscan.New(in, source.JSONLimits), sink: sink, layout: layout}
	if err := r.readTexts(); err != nil {
		return err
	}
	r.paging.warn(sink, r.count)
	return nil
}

// Decode is Read for GeoJSON in memory. It looks for no wrapper, and for no geometry under another name.
func Decode(text []byte, sink *source.Sink) error {
	r := reader{Scanner: jsonscan.OfText(text, source.JSONLimits), sink: sink, layout: layout{column: geometryMember}}
	return r.readTexts()
}

// DecodeOne reads exactly one feature or bare geometry, and the coordinate system that it states, if any.
func DecodeOne(text []byte) (_ plumb.Feature, system string, err error) {
	var features []plumb.Feature
	sink := &source.Sink{Feature: func(f plumb.Feature) error {
		features = append(features, f)
		if len(features) > 1 {
			return errors.New("expected one GeoJSON feature, found more")
		}
		return nil
	}}
	if err := Decode(text, sink); err != nil {
		return plumb.Feature{}, "", err
	}
	if len(features) == 0 {
		return plumb.Feature{}, "", errors.New("expected a GeoJSON feature, found none")
	}
	return features[0], sink.CRS, nil
}

func (r *reader) readTexts() error {
	r.Listener = r.sink
	for r.NextText() {
		switch next := r.Peek(); {
		case next == ',': // remains where lines were cut from a collection
			r.Pass(1)
		case r.path != nil:
			r.readWrapper()
		case next == '[':
			r.readFeatures()
		default:
			r.readFeature(true)
		}
	}
	if r.Err() != nil && r.inFeature {
		return source.InFeature(r.count, r.Err())
	}
	return r.Err()
}

func (r *reader) check(err error) {
	if err != nil {
		r.Fail(err)
	}
}

func (r *reader) readFeatures() {
	if !r.Take('[') {
		r.Unexpected("an array of features")
	}
	for i := 0; r.Next(i, ']'); i++ {
		r.readFeature(false)
	}
}
