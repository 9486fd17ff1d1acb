package reproject

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
)

func TestXIsAlwaysEast(t *testing.T) {
	for _, c := range []struct {
		from, to string
		p, want  orb.Point
	}{
		{"EPSG:4326", "EPSG:3857", orb.Point{180, 0}, orb.Point{math.Pi * 6378137, 0}},
		{"EPSG:32631", "EPSG:4326", orb.Point{500000, 0}, orb.Point{3, 0}},
		{"EPSG:4258", "EPSG:3035", orb.Point{10, 52}, orb.Point{4321000, 3210000}}, // both have north first
		{"+proj=utm +zone=31 +datum=WGS84", "EPSG:4326", orb.Point{500000, 1e-40}, orb.Point{3, 0}},
	} {
		transform, err := New(t.Context(), c.from, c.to)
		if errors.Is(err, ErrNoPROJ) {
			t.Skip(err)
		} else if err != nil {
			t.Fatal(err)
		}
		got, err := transform.Append(t.Context(), nil, []orb.Point{{math.NaN(), math.NaN()}, {1e14, 1e14}, c.p})
		if err != nil || len(got) != 3 || !math.IsNaN(got[0][0]) || !math.IsNaN(got[1][0]) || !(planar.Distance(got[2], c.want) < 1e-6) {
			t.Errorf("%s to %s: got %v, %v; want NaN, NaN and %v", c.from, c.to, got, err, c.want)
		}
	}
	if _, err := New(t.Context(), "EPSG:1", "EPSG:4326"); err == nil || !strings.Contains(err.Error(), "does not know the coordinate system EPSG:1") {
		t.Errorf("an unknown code gave %v", err)
	}
}

func TestSaysHowToInstall(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	if _, err := New(t.Context(), "EPSG:4326", "EPSG:3857"); !errors.Is(err, ErrNoPROJ) {
		t.Errorf("got %v", err)
	}
}

func TestAnglesKeepTheirUnit(t *testing.T) {
	// radians is bound to WGS 84 by a shift of nothing.
	const radians = `GEOGCS["r",DATUM["d",SPHEROID["s",6378137,298.257223563],TOWGS84[0,0,0]],PRIMEM["Greenwich",0],UNIT["radian",1]]`

	for _, c := range []struct {
		from, to string
		p, want  orb.Point
	}{
		{"EPSG:4807", "EPSG:27572", orb.Point{0, 52}, orb.Point{600000, 2200000}}, // grads
		{"EPSG:27572", "EPSG:4807", orb.Point{600000, 2200000}, orb.Point{0, 52}},
		{"EPSG:7400", "EPSG:4275", orb.Point{0, 50}, orb.Point{2.33722917, 45}}, // with a height
		{"EPSG:4326", radians, orb.Point{90, 45}, orb.Point{math.Pi / 2, math.Pi / 4}},
	} {
		transform, err := New(t.Context(), c.from, c.to)
		if errors.Is(err, ErrNoPROJ) {
			t.Skip(err)
		} else if err != nil {
			t.Fatal(err)
		}
		got, err := transform.Append(t.Context(), nil, []orb.Point{c.p})
		if err != nil || !(planar.Distance(got[0], c.want) < 1e-6) {
			t.Errorf("%s to %s: got %v, %v; want %v", c.from, c.to, got, err, c.want)
		}
	}
}
