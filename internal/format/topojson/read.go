// Package topojson reads TopoJSON, in which geometries refer by number to arcs that they share.
//
// The arcs, the objects and the transform come in any order, so the file is first sorted
// into spools, which turn to scratch files when they are large. Features are then put together one at a time.
package topojson

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/plumb/plumb/internal/format/jsonscan"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/storage/scratch"
)

const (
	spoolMemory = 1 << 20 // for each of three
	maxObjects  = 10_000  // their names are held in memory
)

type reader struct {
	jsonscan.Scanner
	sink *source.Sink
	arcs arcs

	// features has the JSON of each feature after its length. Those of object i end at ends[i].
	features *scratch.Spool
	names    []string
	ends     []int64
	text     []byte
}

// Read delivers the features of one of a topology's objects: the members of a
// GeometryCollection, or else the object itself.
func Read(in io.Reader, sink *source.Sink) error {
	r := reader{Scanner: jsonscan.New(in, source.JSONLimits), sink: sink,
		arcs: newArcs(sink.TempDir), features: scratch.NewSpool(sink.TempDir, spoolMemory)}
	defer r.arcs.close()
	defer r.features.Close()
	r.Listener = sink
	r.readTopology()
	if err := cmp.Or(r.Err(), r.arcs.err(), r.features.Err()); err != nil {
		return err
	}
	if len(r.names) == 0 {
		return errors.New(`the topology has no "objects"`)
	}
	chosen, err := source.ChooseLayer(r.names, sink.Layer)
	if err != nil {
		return err
	}
	var start int64
	if chosen > 0 {
		start = r.ends[chosen-1]
	}
	return r.deliver(bufio.NewReader(io.NewSectionReader(r.features, start, r.ends[chosen]-start)))
}

func (r *reader) open(bracket byte, wanted string) {
	if !r.Take(bracket) {
		r.Unexpected(wanted)
	}
}

func (r *reader) readTopology() {
	r.NextText()
	r.open('{', "a topology")
	for i := 0; r.NextMember(i); i++ {
		switch string(r.Name()) {
		case "arcs":
			r.arcs.read(&r.Scanner)
		case "objects":
			r.readObjects()
		case "transform":
			r.readTransform()
		case "crs":
			if err := r.sink.SetGeoJSONCRS(r.AppendValue(nil)); err != nil {
				r.Fail(err)
			}
		default:
			r.SkipValue()
		}
	}
	if r.NextText() {
		r.Unexpected("the end of the file after the topology")
	}
}

func (r *reader) readTransform() {
	if r.TakeNull() {
		return
	}
	var stated struct{ Scale, Translate []float64 }
	text := r.AppendValue(nil)
	if err := json.Unmarshal(text, &stated); err != nil || len(stated.Scale) < 2 || len(stated.Translate) < 2 {
		r.Fail(fmt.Errorf(`the "transform" needs a "scale" and a "translate" of two numbers each: %.100s`, text))
		return
	}
	r.arcs.transform = &source.Transform{Scale: [2]float64(stated.Scale), Translate: [2]float64(stated.Translate)}
}

func (r *reader) readObjects() {
	const nameLength = 256 // of which a name keeps so many characters
	r.open('{', "an object of named geometries")
	for i := 0; r.NextMember(i); i++ {
		if len(r.names) == maxObjects {
			r.Fail(fmt.Errorf("the topology has more objects than the limit of %d", maxObjects))
		}
		r.names = append(r.names, fmt.Sprintf("%.*s", nameLength, r.Name()))
		r.readObject()
		r.ends = append(r.ends, r.features.Size())
	}
}

func (r *reader) readObject() {
	own, isCollection := []byte("{"), false
	r.open('{', "a geometry object")
	for i := 0; r.NextMember(i); i++ {
		if string(r.Name()) != "geometries" {
			if own = r.AppendValue(source.AppendName(own, r.Name())); len(own) > source.JSONLimits.MaxBytes {
				r.Fail(source.ErrProperties)
			}
			continue
		}
		isCollection = true
		r.open('[', "an array of geometries")
		for j := 0; r.Next(j, ']'); j++ {
			r.text = r.AppendValue(r.text[:0])
			r.keep(r.text)
		}
	}
	if !isCollection {
		r.keep(append(own, '}'))
	}
}

func (r *reader) keep(feature []byte) {
	var length [binary.MaxVarintLen64]byte
	r.features.Add(binary.AppendUvarint(length[:0], uint64(len(feature))))
	r.features.Add(feature)
}

func (r *reader) deliver(features *bufio.Reader) error {
	b := builder{arcs: &r.arcs}
	for position := int64(0); ; position++ {
		length, err := binary.ReadUvarint(features)
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		r.text = append(r.text[:0], make([]byte, length)...)
		if _, err := io.ReadFull(features, r.text); err != nil {
			return err
		}
		f, err := b.feature(r.text)
		if err != nil {
			return source.InFeature(position, err)
		}
		if err := r.sink.Feature(f); err != nil {
			return err
		}
	}
}
