package points

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/plumb/plumb/internal/base/advice"
)

// coordinates says which columns hold the point.
type coordinates struct {
	x, y    int  // equal if one column holds a whole geometry
	degrees bool // the names say longitude and latitude
}

func (c coordinates) isGeometry() bool { return c.x == c.y }

// A convention is one way of naming the two coordinates.
type convention struct {
	x, y    []string
	degrees bool
}

var (
	conventions = []convention{
		{x: []string{"x", "xcoord", "coordx"}, y: []string{"y", "ycoord", "coordy"}},
		{x: []string{"easting", "eastings"}, y: []string{"northing", "northings"}},
		{
			x:       []string{"lon", "lng", "long", "longitude", "longitud", "longitudine", "längengrad", "долгота", "经度", "経度"},
			y:       []string{"lat", "latitude", "latitud", "latitudine", "breitengrad", "широта", "纬度", "緯度"},
			degrees: true,
		},
	}
	geometryNames = []string{"wkt", "wkb", "geom", "geometry", "thegeom", "wkbgeometry", "point", "shape"}

	errNoCoordinates = errors.New("no columns are named as coordinates")
)

// findCoordinates picks the point's columns. The user's choices, wantX and wantY, are names or
// numbers from 1. Failing those, whole names (Lon) beat names that differ in one word
// (stop_lon beside stop_lat), which beat a geometry column. Two candidates of one rank are an error.
func findCoordinates(names []string, wantX, wantY string) (coordinates, error) {
	x, y := findColumn(names, wantX), findColumn(names, wantY)
	switch {
	case wantX != "" && x < 0, wantY != "" && y < 0:
		return coordinates{}, errNoCoordinates
	case x >= 0 && y >= 0:
		return coordinates{x: x, y: y}, nil
	}
	split := make([][]string, len(names))
	for i, name := range names {
		split[i] = words(name)
	}
	for _, stemOf := range []stemmer{wholeName, oneWord} {
		found := pairs(split, stemOf, x, y)
		if len(found) == 1 {
			return found[0], nil
		}
		if len(found) > 1 {
			a, b := found[0], found[1]
			return coordinates{}, advice.Errorf(advice.NameCoordinates, "the coordinates could be %q and %q, or %q and %q",
				names[a.x], names[a.y], names[b.x], names[b.y])
		}
	}
	for i, name := range split {
		if _, ok := wholeName(name, geometryNames); ok && x < 0 && y < 0 {
			return coordinates{x: i, y: i}, nil
		}
	}
	return coordinates{}, errNoCoordinates
}

// pairs returns up to two pairs of columns that are named alike but for the axis.
// If x or y is not negative, only pairs with that column count.
func pairs(names [][]string, stemOf stemmer, x, y int) (found []coordinates) {
	for _, c := range conventions {
		xs := map[string][]int{}
		for i, name := range names {
			if stem, ok := stemOf(name, c.x); ok && (x < 0 || i == x) {
				xs[stem] = append(xs[stem], i)
			}
		}
		for j, name := range names {
			stem, ok := stemOf(name, c.y)
			for _, i := range xs[stem] {
				if ok && i != j && (y < 0 || j == y) {
					if found = append(found, coordinates{i, j, c.degrees}); len(found) == 2 {
						return found
					}
				}
			}
		}
	}
	return found
}

// A stemmer returns what is left of a name without its axis, if it has one of those.
type stemmer func(name, axes []string) (stem string, ok bool)

func wholeName(name, axes []string) (string, bool) {
	return "", slices.Contains(axes, strings.Join(name, ""))
}

func oneWord(name, axes []string) (string, bool) {
	for i, word := range name {
		if slices.Contains(axes, word) {
			return strings.Join(name[:i], " ") + "*" + strings.Join(name[i+1:], " "), true
		}
	}
	return "", false
}

// words cuts a name into lower-case words, and drops a remark in brackets:
// "pickupLat2 (deg)" gives pickup, lat and 2.
func words(name string) []string {
	name = strings.TrimSpace(width.Fold.String(name))
	if remark := strings.IndexAny(name, "(["); remark > 0 {
		name = name[:remark]
	}
	var spaced strings.Builder
	previous := ' '
	for _, r := range name {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			r = ' '
		} else if unicode.IsUpper(r) && unicode.IsLower(previous) || unicode.IsDigit(r) != unicode.IsDigit(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	return strings.Fields(spaced.String())
}

// findColumn returns the column that the user means, or -1.
func findColumn(names []string, want string) int {
	if want == "" {
		return -1
	}
	if i := slices.Index(names, want); i >= 0 {
		return i
	}
	if i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), want) }); i >= 0 {
		return i
	}
	if n, err := strconv.Atoi(want); err == nil && 1 <= n && n <= len(names) && len(names) > 1 {
		return n - 1
	}
	return -1
}

// noCoordinates explains why findCoordinates found nothing among names.
func noCoordinates(names []string, opts *Options) error {
	const shown = 12
	var quoted []string
	for _, name := range names[:min(len(names), shown)] {
		quoted = append(quoted, excerpt([]byte(name)))
	}
	if len(names) > shown {
		quoted = append(quoted, "...")
	}
	list := strings.Join(quoted, ", ")
	for _, want := range []string{opts.X, opts.Y} {
		if want != "" && findColumn(names, want) < 0 {
			return fmt.Errorf("there is no column %q; the columns are %s", want, list)
		}
	}
	return advice.Errorf(advice.NameCoordinates, "no two columns are named as coordinates (x and y, or lon and lat); the columns are %s", list)
}

// excerpt quotes the start of a value for a message.
func excerpt(value []byte) string {
	const shown = 40
	if len(value) > shown {
		return strconv.Quote(strings.ToValidUTF8(string(value[:shown]), "") + "...")
	}
	return strconv.Quote(string(value))
}
