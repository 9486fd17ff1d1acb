package ingest

import (
	"errors"
	"strings"
	"testing"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
)

func TestBuildTurnsToPositionsWhenItsOwnChoiceOfIDsFails(t *testing.T) {
	maps, warnings := streams(t, Options{}, named("7", "p")+named("null", "q"), named("8", "r")+named("7", "s"))
	ix, err := build(t, maps)
	check(t, err)
	if got := listing(t, ix); got != "0=p 1=q 2=r 3=s" || ix.Info().Origin.IDs != string(geofile.Positions) {
		t.Errorf("got %s, from %+v", got, ix.Info().Origin)
	}
	if len(*warnings) != 2 || !strings.HasPrefix((*warnings)[0].Error(), "a: 1 of 2 features have no id") {
		t.Fatalf("the warnings are %q", *warnings)
	}
	used, ok := errors.AsType[PositionsUsed]((*warnings)[1])
	if !ok || *used.Cause != (DuplicateIDError{plumb.IntID(7), Place{"a", 0}, Place{"b", 1}}) {
		t.Errorf("the second warning is %v", (*warnings)[1])
	}
}

func TestBuildStopsWhenTheUsersChoiceOfIDsFails(t *testing.T) {
	maps, _ := streams(t, Options{Reading: geofile.MapOptions{IDField: "name"}}, named("1", "p"), named("2", "q")+named("3", "q"))
	_, err := build(t, maps)
	if !errors.As(err, new(*DuplicateIDError)) || err.Error() != `b: features 0 and 1 both have the id "q"` {
		t.Errorf("got %v", err)
	}
}

func TestAnEmptyIndexKeepsTheOptions(t *testing.T) {
	maps, _ := streams(t, Options{CRS: "EPSG:3857", Reading: geofile.MapOptions{IDField: "code"}})
	ix, err := build(t, maps)
	check(t, err)
	if got := ix.Info().Origin; got != (plumb.Origin{CRS: "EPSG:3857", IDs: "field code"}) {
		t.Errorf("got %+v", got)
	}
}

// TestCoordinateSystemsMeetAlikeInBuildAndPut brings a second map to a first, both ways.
func TestCoordinateSystemsMeetAlikeInBuildAndPut(t *testing.T) {
	const nad83, mercator = "EPSG:4269", "EPSG:3857"
	second := named("2", "q")
	beyondDegrees := strings.Replace(second, "[1,2]", "[1000,2000]", 1)
	for name, c := range map[string]struct {
		first, second   string
		refused, warned bool
	}{
		"the same":              {first: mercator, second: inSystem(mercator, second)},
		"another":               {first: nad83, second: inSystem("EPSG:4326", second), refused: true},
		"a guess, in degrees":   {first: nad83, second: second},
		"a guess, projected":    {first: mercator, second: second, refused: true},
		"unknown, in degrees":   {first: nad83, second: beyondDegrees, warned: true},
		"unknown, projected":    {first: mercator, second: beyondDegrees},
		"a map with no feature": {first: mercator, second: `{"type":"FeatureCollection","features":[]}`},
	} {
		first := inSystem(c.first, named("1", "p"))
		judge := func(way string, err error, warnings []error) {
			mixed, refused := errors.AsType[*MixedSystemsError](err)
			if refused != c.refused || !refused && err != nil || refused && mixed.HolderSystem != c.first {
				t.Errorf("%s, %s: got %v", name, way, err)
			}
			assumed, warned := errors.AsType[AssumedSystem](errors.Join(warnings...))
			if warned != c.warned || warned && assumed.System != c.first {
				t.Errorf("%s, %s: the warnings are %q", name, way, warnings)
			}
		}
		maps, warnings := streams(t, Options{}, first, c.second)
		_, err := build(t, maps)
		judge("build", err, *warnings)

		maps, warnings = streams(t, Options{}, c.second)
		_, err = maps.Put(t.Context(), indexOf(t, first), PutOptions{})
		judge("put", err, *warnings)
	}
}
