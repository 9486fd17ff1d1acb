package geojson

import (
	"cmp"
	"slices"
	"strings"

	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/format/source"
)

const geometryMember = "geometry"

// A layout says where in a file's JSON the features are.
type layout struct {
	path   []string // the members that lead through a wrapper to an array of them, or nil
	column string   // the member of each that holds its geometry
	rows   bool     // they are plain rows, not GeoJSON's features or geometries
	// collections says that the objects at the top of the file have "features", and so are no rows.
	collections bool
	inFile      bool // the text is a map, not one value from a request or a cell
}

// best returns the column that is the geometry unless the user says otherwise: the one that
// GeoJSON would have, or else the most like a map's, and of those one with a usual name.
func (t *table) best() column {
	rank := func(c column) int {
		switch {
		case c.name == geometryMember:
			return 2*int(otherGeometry) + 2
		case source.IsGeometryName(c.name):
			return 2*int(c.likeness) + 1
		}
		return 2 * int(c.likeness)
	}
	if len(t.columns) == 0 {
		return column{name: geometryMember}
	}
	return slices.MaxFunc(t.columns, func(a, b column) int { return cmp.Compare(rank(a), rank(b)) })
}

// chooseLayout applies the user's choice of layer, which may name an array of rows or a column of geometry.
func (s *survey) chooseLayout(sink *source.Sink) (layout, error) {
	t, err := s.chooseTable(sink)
	if err != nil {
		return layout{}, err
	}
	l := layout{path: t.path, column: geometryMember, rows: !t.plain && t.rows > 0, inFile: true}
	if t.name() == "features" {
		l.path, l.collections = nil, true
	}
	wanted := sink.Layer
	if strings.EqualFold(wanted, t.name()) {
		wanted = ""
	}
	if !l.rows {
		if wanted != "" {
			sink.IgnoreLayer()
		}
		return l, nil
	}
	best := t.best()
	var names []string
	rivals := false
	for _, c := range t.columns {
		names = append(names, c.name)
		rivals = rivals || c != best && c.likeness == otherGeometry
	}
	switch l.column = best.name; {
	case wanted != "" && len(names) == 1 && !strings.EqualFold(wanted, l.column):
		sink.IgnoreLayer()
	case wanted != "":
		chosen, err := source.ChooseLayer(names, wanted)
		l.column = names[chosen]
		return l, err
	case rivals:
		sink.AdviseOnce(advice.ChooseMapLayer, "the rows have several geometries: %s; the one read is %s", strings.Join(names, ", "), l.column)
	}
	return l, nil
}

func (s *survey) chooseTable(sink *source.Sink) (*table, error) {
	var names []string
	for _, t := range s.tables {
		if sink.Layer != "" && strings.EqualFold(t.name(), sink.Layer) {
			return t, nil
		}
		names = append(names, t.name())
	}
	isColumn := func(c column) bool { return strings.EqualFold(c.name, sink.Layer) }
	switch {
	case len(s.tables) == 0 || s.top.plain:
		return &s.top, nil
	case slices.Contains(names, "features") && !slices.ContainsFunc(s.top.columns, func(c column) bool { return c.name == geometryMember }):
		return s.tables[slices.Index(names, "features")], nil
	case s.top.best().likeness > nullGeometry:
		sink.AdviseOnce(advice.ChooseMapLayer, "the outer object is read as one feature, though its member %s has rows with geometry", names[0])
		return &s.top, nil
	case len(s.tables) == 1 && slices.ContainsFunc(s.tables[0].columns, isColumn):
		return s.tables[0], nil
	case s.partial && sink.Layer != "":
		unseen := *s.tables[0] // taken to be like the first
		unseen.path = strings.Split(sink.Layer, ".")
		return &unseen, nil
	}
	chosen, err := source.ChooseLayer(names, sink.Layer)
	return s.tables[chosen], err
}
