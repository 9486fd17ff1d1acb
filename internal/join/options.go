package join

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/table"
	"github.com/plumb/plumb/internal/join/answers"
	"github.com/plumb/plumb/internal/join/points"
)

// Unmatched says what becomes of the rows that match nothing or, under Count, of the
// features that no row matches.
type Unmatched int

const (
	KeepUnmatched Unmatched = iota
	DropUnmatched
	OnlyUnmatched
)

// unmatchedNames has the name of each Unmatched.
var unmatchedNames = []string{"keep", "drop", "only"}

// StatedCRS, as Options.PointsCRS, is whatever the points file says of itself.
const StatedCRS = "auto"

// DefaultMemory is the default for Options.Memory.
const DefaultMemory = 64 << 20

// Options says what to ask of each point and how to write the answers. The zero value
// writes each row as CSV, with the id and properties of each feature that contains it.
type Options struct {
	// Shoot asks for the first edge met in Direction, and its y, in place of what contains the point.
	Shoot     bool
	Direction plumb.Direction
	// One keeps the smallest of the features that contain a point.
	One bool
	// Nearest, if not nil, gives a point in no feature the nearest within that distance.
	Nearest *Distance
	// Within, if not nil, asks for every feature within that distance, in place of those that contain the point.
	Within *Distance
	// Where leaves out the features that do not meet all its conditions, before all else.
	Where []plumb.Condition
	Track Tracking
	// Follow answers each run of rows from the index as it is then, as a live stream needs.
	Follow bool

	// Pairs writes row numbers and ids alone, and nothing for a row with no match.
	Pairs bool
	// Count writes a line for each feature, with the number of rows that match it.
	Count bool
	// Aggregates are further columns of a count. The points' Reader must have been opened with Measures().
	Aggregates []Aggregate
	Unmatched  Unmatched
	// Fields are the properties to write: all if it is nil, none if it is empty.
	Fields []string
	Format answers.Format
	// Prefix goes before the name of every column that is added.
	Prefix string
	// Typed says that the Reader has been asked for the types of delimited cells, which the formats that have types then get.
	Typed bool
	// Raw turns off the guard against formulas in CSV.
	Raw bool
	// NewWriter, if not nil, makes the writer in place of Format's. It is for a caller that holds the rows itself.
	NewWriter func(answers.Layout) (answers.Writer, error)

	// PointsCRS, if not empty, is the system from which the points are reprojected to the map's.
	PointsCRS string
	// MapCRS overrides the index's record of its coordinate system.
	MapCRS string

	// Memory is about how many bytes the join holds, besides the index's cache.
	Memory  int64
	Threads int
	TempDir string
	// LayerName names the layer of an output that has one. It may be empty.
	LayerName string
	// Warn, if not nil, is told of likely mistakes, from any goroutine.
	Warn func(error)
}

// Keep says what the join needs the points' Reader to keep.
func (o *Options) Keep() points.Keep {
	if (o.Pairs || o.NewWriter != nil) && o.Track.By != "" {
		return points.KeepRows
	}
	if o.Pairs || o.Count || o.NewWriter != nil {
		return points.KeepPoints
	}
	if o.Typed && o.Format.HasTypes() {
		return points.KeepAllColumns
	}
	return o.Format.Keep()
}

// Columns returns the properties to write for each feature, all of them as text.
func (o *Options) Columns(info plumb.Info) ([]table.Column, error) {
	if o.Pairs {
		return nil, nil
	}
	names, err := ChooseFields(info.Fields, o.Fields)
	if o.Fields == nil && source.IDsAreColumn(info.Origin.IDs) {
		// The column of ids is that field already.
		names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return strings.EqualFold(name, "id") })
	}
	columns := make([]table.Column, len(names))
	for i, name := range names {
		columns[i] = table.Column{Name: name, Kind: table.String}
	}
	return columns, err
}

// ChooseFields returns the known fields that wanted names, in its order, or all if it is nil.
// An exact name beats one that differs in case. The id is always written, so it may be named.
func ChooseFields(known, wanted []string) ([]string, error) {
	if wanted == nil {
		return known, nil
	}
	var chosen []string
	for _, name := range wanted {
		i := fields.Find(known, name)
		if i < 0 && name != "id" {
			return nil, fmt.Errorf("the map has no field %q; its fields are: %s", name, cmp.Or(strings.Join(known, ", "), "none"))
		}
		if i >= 0 && !slices.Contains(chosen, known[i]) {
			chosen = append(chosen, known[i])
		}
	}
	return chosen, nil
}
