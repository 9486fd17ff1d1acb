// Package source holds what the readers of all map formats share: the form in
// which they deliver features, their limits, and builders of geometry and JSON.
package source

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/crs"
)

// A Sink receives one map from a format's reader.
type Sink struct {
	// Layer and Encoding are the user's choices, or empty.
	Layer, Encoding string
	// TempDir is where a reader may keep scratch files.
	TempDir string
	// Warn tells the user of something that was read in a way they may not expect.
	Warn func(error)
	// Feature takes ownership of the next feature. Its ID is the one that the format
	// itself gives, if any. The reader stops at an error and returns it, wrapped or not.
	Feature func(plumb.Feature) error
	// Progress is called by readers that do not go through their file in order.
	Progress func(done, total int64)

	// CRS is set by the reader as soon as it is known, in the form of package crs.
	CRS string
	// Key is set by a reader whose ids come from a table's key: the column's name.
	Key string
	// WholeRealIDs is set by a reader whose writers store every number as a real, so that 7.0 is the id 7.
	WholeRealIDs bool

	warned map[string]bool
}

// SetCRS records a coordinate system that one feature states, and refuses a second.
func (s *Sink) SetCRS(stated string) error {
	if s.CRS == "" {
		s.CRS = stated
	} else if stated != "" && !crs.Same(s.CRS, stated) {
		return fmt.Errorf("the file mixes two coordinate systems, %s and %s", crs.Name(s.CRS), crs.Name(stated))
	}
	return nil
}

// WarnOnce warns unless it has already done so with the same format.
func (s *Sink) WarnOnce(format string, args ...any) { s.AdviseOnce(advice.None, format, args...) }

// AdviseOnce is WarnOnce for a fault that has a remedy.
func (s *Sink) AdviseOnce(remedy advice.Remedy, format string, args ...any) {
	if s.Warn == nil || s.warned[format] {
		return
	}
	if s.warned == nil {
		s.warned = map[string]bool{}
	}
	s.warned[format] = true
	s.Warn(advice.Errorf(remedy, format, args...))
}

// Errors for the limits on one feature, and for faults that any format can have.
var (
	ErrVertices   = fmt.Errorf("the geometry has more than %d vertices and parts, the limit for one feature", base.MaxVertices)
	ErrNesting    = fmt.Errorf("nesting is deeper than the limit of %d levels", base.MaxNesting)
	ErrProperties = fmt.Errorf("the properties are larger than the limit of %d MiB", base.MaxPropertiesBytes>>20)
	ErrNotFinite  = errors.New("a coordinate is not a finite number")
	ErrCurve      = errors.New("curves are not supported; make them straight first, as with ogr2ogr -nlt CONVERT_TO_LINEAR")
)

// ErrNotMap is wrapped by the error for a file that is in no format of map that is read.
var ErrNotMap = errors.New("not a map file")

// ServiceError returns the error for a file that holds a web service's complaint, and no map.
func ServiceError(complaint string) error {
	return fmt.Errorf("%w: it is a service's error reply, which says %.300q; download the map again", ErrNotMap, strings.Join(strings.Fields(complaint), " "))
}

// IgnoreLayer warns if the user chose a layer of a file that has none to choose from.
func (s *Sink) IgnoreLayer() {
	if s.Layer != "" {
		s.WarnOnce("the layer %q is ignored, since this format has only one", s.Layer)
	}
}

// SetGeoJSONCRS is SetCRS for the value of a crs member, which TopoJSON may have too.
func (s *Sink) SetGeoJSONCRS(member []byte) error {
	stated := crs.FromGeoJSON(member)
	if stated == "" && string(member) != "null" {
		s.WarnOnce("the crs member is not understood, and is ignored: %.100s", member)
	}
	return s.SetCRS(stated)
}

// ErrGuessedEncoding is the warning for text that is not in the encoding that it should have.
var ErrGuessedEncoding = errors.New("text that is not UTF-8 is read as Windows-1252")

// WarnOfGuess warns of ErrGuessedEncoding, once.
func (s *Sink) WarnOfGuess() { s.AdviseOnce(advice.NameMapEncoding, "%w", ErrGuessedEncoding) }

// InFeature says in which feature, counted from 0, err was met.
func InFeature(position int64, err error) error {
	return fmt.Errorf("feature %d: %w", position, err)
}

// ChooseLayer returns the index of the layer called wanted, or of the only layer if
// wanted is empty. An exact name beats one that differs in case.
func ChooseLayer(names []string, wanted string) (int, error) {
	if wanted == "" {
		if len(names) == 1 {
			return 0, nil
		}
		return 0, advice.Errorf(advice.ChooseMapLayer, "there are %d layers: %s", len(names), strings.Join(names, ", "))
	}
	found := -1
	for i, name := range names {
		if name == wanted {
			return i, nil
		}
		if found < 0 && strings.EqualFold(name, wanted) {
			found = i
		}
	}
	if found < 0 {
		return 0, NoSuchLayer(names, wanted)
	}
	return found, nil
}

// NoSuchLayer returns the error for a choice of layer that is not among names.
func NoSuchLayer(names []string, wanted string) error {
	return fmt.Errorf("there is no layer %q; the layers are: %s", wanted, cmp.Or(strings.Join(names, ", "), "none"))
}

// IsGeometryName reports whether a table's column has one of the usual names for geometry.
func IsGeometryName(name string) bool {
	switch strings.ToLower(strings.TrimSpace(name)) {
	case "wkt", "wkb", "geom", "geometry", "geography", "the_geom", "wkb_geometry", "wkt_geom", "geometry_wkt", "geom_wkt":
		return true
	}
	return false
}
