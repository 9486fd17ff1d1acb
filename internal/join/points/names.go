package points

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/plumb/plumb/internal/base/advice"
)

// coordinates says which columns hold the point.
type coordinates struct {
	x, y    int  // equal if one column holds the whole point
	degrees bool // the names say longitude and latitude
	// scale is what degrees have been multiplied by to make them integers, or 0.
	scale float64
	// echoes are further pairs of columns, which must give the same point.
	echoes [][2]int
	// doubtful marks a name that may as well be an ordinary word.
	doubtful bool
}

func (c coordinates) isGeometry() bool { return c.x == c.y }

// isPlain reports whether the point is just the numbers in two columns.
func (c coordinates) isPlain() bool { return !c.isGeometry() && c.scale == 0 && c.echoes == nil }

// A convention is one way of naming the two coordinates.
type convention struct {
	x, y    []string
	degrees bool
}

var (
	// conventions has first the one that says most about its numbers.
	conventions = []convention{
		{
			x:       []string{"lon", "lng", "long", "longitude", "longitud", "longitudine", "längengrad", "долгота", "经度", "経度"},
			y:       []string{"lat", "latitude", "latitud", "latitudine", "breitengrad", "широта", "纬度", "緯度"},
			degrees: true,
		},
		{x: []string{"x", "xcoord", "coordx"}, y: []string{"y", "ycoord", "coordy"}},
		{x: []string{"easting", "eastings"}, y: []string{"northing", "northings"}},
	}
	geometryNames = []string{"wkt", "wkb", "geom", "geometry", "thegeom", "wkbgeometry", "point", "shape"}

	errNoCoordinates = errors.New("no columns are named as coordinates")
)

// findCoordinates returns the first of candidates.
func findCoordinates(names []string, wantX, wantY string) (coordinates, error) {
	found, err := candidates(names, wantX, wantY)
	if err != nil {
		return coordinates{}, err
	}
	return found[0], nil
}

// candidates returns the ways in which names say where the point is, the likeliest first.
// The user's choices, wantX and wantY, are names or numbers from 1. Failing those, whole names
// (Lon) beat names that differ in one word (stop_lon beside stop_lat). Only if there are none
// of these is there more than one candidate: geometry columns, then glued names (INTPTLAT).
func candidates(names []string, wantX, wantY string) ([]coordinates, error) {
	x, y := findColumn(names, wantX), findColumn(names, wantY)
	switch {
	case wantX != "" && x < 0, wantY != "" && y < 0:
		return nil, errNoCoordinates
	case x >= 0 && y >= 0:
		return []coordinates{scaled(coordinates{x: x, y: y}, names)}, nil
	}
	split := make([][]string, len(names))
	for i, name := range names {
		split[i] = words(name)
	}
	for _, stemOf := range []stemmer{wholeName, oneWord} {
		if found, err := findPair(names, split, stemOf, x, y); err != errNoCoordinates {
			return []coordinates{found}, err
		}
	}
	var found []coordinates
	for i, name := range split {
		_, isGeometry := wholeName(name, geometryNames)
		if isGeometry && x < 0 && y < 0 || i == max(x, y) && y < 0 {
			found = append(found, coordinates{x: i, y: i, doubtful: true})
		}
	}
	pair, err := findPair(names, split, glued, x, y)
	if err == nil && x >= 0 {
		return []coordinates{pair}, nil
	} else if err == nil {
		found = append(found, pair)
	} else if found == nil {
		return nil, err
	}
	return found, nil
}

// findPair returns the pair of columns that are named alike but for the axis. Two pairs of one
// convention, such as a trip's start and end, are an error. Those of different conventions may
// be one point written twice, which the rows will show.
func findPair(names []string, split [][]string, stemOf stemmer, x, y int) (best coordinates, err error) {
	err = errNoCoordinates
	for _, c := range conventions {
		switch found := pairs(split, c, stemOf, x, y); {
		case len(found) > 1:
			return best, twoPairs(names, found[0], found[1], "")
		case len(found) == 0:
		case err == nil:
			best.echoes = append(best.echoes, found[0])
		default:
			best, err = scaled(coordinates{x: found[0][0], y: found[0][1], degrees: c.degrees}, names), nil
		}
	}
	return best, err
}

func twoPairs(names []string, a, b [2]int, remark string) error {
	return advice.Errorf(advice.NameCoordinates, "the coordinates could be %q and %q, or %q and %q%s",
		names[a[0]], names[a[1]], names[b[0]], names[b[1]], remark)
}

// pairs returns up to two pairs of one convention. If x or y is not negative, only pairs with that column count.
func pairs(names [][]string, c convention, stemOf stemmer, x, y int) (found [][2]int) {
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
				found = append(found, [2]int{i, j})
			}
			if len(found) == 2 {
				return found
			}
		}
	}
	return found
}

// scaled notes the power of ten in names such as latitudeE7, lat_e6 and "lat (degE7)".
func scaled(c coordinates, names []string) coordinates {
	if scale := scaleOf(names[c.x]); !c.isGeometry() && scale == scaleOf(names[c.y]) {
		c.scale = scale
	}
	return c
}

func scaleOf(name string) float64 {
	name = compact(name)
	if !strings.Contains(name, "lat") && !strings.Contains(name, "lon") && !strings.Contains(name, "lng") {
		return 0
	}
	for power := 5; power <= 7; power++ {
		rest, found := strings.CutSuffix(name, "e"+strconv.Itoa(power))
		for _, before := range []string{"lat", "lon", "lng", "long", "itude", "deg", "1"} {
			if found && strings.HasSuffix(rest, before) {
				return math.Pow10(power)
			}
		}
	}
	return 0
}

// compact returns just the letters and digits of a name, in lower case.
func compact(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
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

// glued finds the longest axis at either end of a word, as in INTPTLAT and latdd. A lone x or y
// ends too many words, so it counts only beside one of a few stems.
func glued(name, axes []string) (stem string, ok bool) {
	longest := 0
	for i, word := range name {
		for _, axis := range axes {
			rest, found := strings.CutSuffix(word, axis)
			if !found {
				rest, found = strings.CutPrefix(word, axis)
			}
			if found && len(axis) > longest && (len(axis) > 1 || slices.Contains(planeStems, rest)) {
				stem, longest = strings.Join(name[:i], " ")+"*"+rest+"*"+strings.Join(name[i+1:], " "), len(axis)
			}
		}
	}
	return stem, longest > 0
}

var planeStems = []string{"coordinate", "coords", "point", "pos", "centroid", "center", "centre", "utm", "gps", "geo", "map"}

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
			return unfoundError(fmt.Sprintf("there is no column %q; the columns are %s", want, list))
		}
	}
	return &advice.Fault{Remedy: advice.NameCoordinates, Err: unfoundError("no two columns are named as coordinates (x and y, or lon and lat); the columns are " + cmp.Or(list, "none"))}
}

// An unfoundError is errNoCoordinates in the user's words.
type unfoundError string

func (e unfoundError) Error() string { return string(e) }
func (e unfoundError) Unwrap() error { return errNoCoordinates }

// excerpt quotes the start of a value for a message.
func excerpt(value []byte) string {
	const shown = 40
	if len(value) > shown {
		return strconv.Quote(strings.ToValidUTF8(string(value[:shown]), "") + "...")
	}
	return strconv.Quote(string(value))
}
