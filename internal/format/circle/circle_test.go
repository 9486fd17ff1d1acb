package circle

import (
	"errors"
	"math"
	"math/rand/v2"
	"os/exec"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"github.com/plumb/plumb/internal/crs/reproject"
)

func holds(g orb.Geometry, p orb.Point) bool {
	if polygon, ok := g.(orb.Polygon); ok {
		return planar.PolygonContains(polygon, p)
	}
	return planar.MultiPolygonContains(g.(orb.MultiPolygon), p)
}

// checkCircle asks about points a thousandth inside and outside the true circle, and some well inside.
func checkCircle(t *testing.T, g orb.Geometry, centre orb.Point, metres float64, toMap Mover) {
	t.Helper()
	for _, part := range []float64{0.3, 0.999, 1.001} {
		var points []orb.Point
		for azimuth := 0.001; azimuth < 2*math.Pi; azimuth += 0.0231 {
			points = append(points, newCompass(centre, metres*part).at(azimuth))
		}
		points, err := toMap(nil, points)
		if err != nil {
			t.Fatal(err)
		}
		for _, p := range points {
			if holds(g, p) != (part < 1) {
				t.Fatalf("the circle of %v m round %v is wrong about %v, at %v of its radius", metres, centre, p, part)
			}
		}
	}
}

// The line from Flinders Peak to Buninyong is Geoscience Australia's worked example.
func TestTheCompassFollowsTheEllipsoid(t *testing.T) {
	dms := func(d, m, s float64) float64 { return d + m/60 + s/3600 }
	got := newCompass(orb.Point{dms(144, 25, 29.5244), -dms(37, 57, 3.7203)}, 54972.271).at(dms(306, 52, 5.37) * degree)
	if want := (orb.Point{dms(143, 55, 35.3839), -dms(37, 39, 10.1561)}); gap(got, want) > 0.01 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCirclesOnEarthAreWithinAThousandth(t *testing.T) {
	type circle struct{ x, y, metres float64 }
	circles := []circle{{4.9, 52.4, 500}, {180, 0, 5}, {-180, 60, 50}, {179.9999, -17, 100}, {0, 90, 1000}, {30, -90, 2e6},
		{10, 89.99, 1116.9}, {10, 89.99, 1117}, {170, 80, 1_116_000}, {-179, -89, 5e5}, {0, 0, MaxMetres}, {100, 45, MaxMetres},
		{359.999, 10, 1000}, {181, 10, 2e5}, {7, 7, 0.05}}
	random := rand.New(rand.NewPCG(1, 2))
	for range 150 {
		x, y := 360*random.Float64()-180, 90-180*math.Pow(random.Float64(), 3)
		toPole := (90 - math.Abs(y)) * 111_700
		circles = append(circles, circle{x, y, math.Pow(10, 6.9*random.Float64())}, circle{x, y, min(max(toPole*(0.9+0.2*random.Float64()), 1), MaxMetres)})
	}
	for _, c := range circles {
		centre, middle := orb.Point{c.x, c.y}, 0.0
		if c.x > 180 {
			middle = 180
		}
		g, err := OnEarth(centre, c.metres)
		if err != nil {
			t.Fatal(err)
		}
		if box := g.Bound(); box.Min[0] < middle-180 || box.Max[0] > middle+180 || box.Min[1] < -90 || box.Max[1] > 90 {
			t.Errorf("%v reaches %v", c, box)
		}
		checkCircle(t, g, centre, c.metres, each(func(p orb.Point) orb.Point { return near(p, middle) }))
	}
}

func TestProjectedCirclesAreRoundOnTheGround(t *testing.T) {
	if _, err := exec.LookPath("cs2cs"); err != nil {
		t.Skip("this needs PROJ")
	}
	for _, c := range []struct {
		system       string
		x, y, metres float64
	}{
		{"EPSG:3857", 10, 60, 500}, {"EPSG:3857", 179.99, 70, 3e5}, {"EPSG:25832", 14, 50, 200}, {"EPSG:2263", -74, 40.7, 1000},
		{"EPSG:5070", -100, 49, 4e5}, {"EPSG:3413", 0, 89, 3e5}, {"EPSG:32660", 180, -17, 900}, {"EPSG:4807", 2, 48, 700},
	} {
		maker, err := newMaker(t.Context(), c.system)
		projection, other := reproject.NewProjection(t.Context(), c.system)
		if err := errors.Join(err, other); err != nil {
			t.Fatal(err)
		}
		centre, _ := projection.ToMap.Append(nil, []orb.Point{{c.x, c.y}})
		g, err := maker.Make(centre[0], c.metres)
		if err != nil {
			t.Fatal(c, err)
		}
		checkCircle(t, g, orb.Point{c.x, c.y}, c.metres, projection.ToMap.Append)
		maker.projection.Close()
		projection.Close()
	}
}

func TestWithoutPROJAUnitHasItsNominalLength(t *testing.T) {
	t.Setenv("PATH", "")
	maker, err := new(Makers).For(t.Context(), "EPSG:2263")
	if err != nil || !errors.Is(maker.Caveat, reproject.ErrNoPROJ) {
		t.Fatal(err, maker)
	}
	g, err := maker.Make(orb.Point{1e6, 2e5}, 304.8)
	if err != nil || !holds(g, orb.Point{1e6 + 999, 2e5}) || holds(g, orb.Point{1e6 + 1001, 2e5}) {
		t.Errorf("got %v, %v", g.Bound(), err)
	}
}

func TestImpossibleCirclesAreRefused(t *testing.T) {
	_, swapped := OnEarth(orb.Point{37, -122}, 10)
	_, huge := OnEarth(orb.Point{}, 2e7)
	_, overflowing := InPlane(orb.Point{}, math.MaxFloat64)
	_, polar := Projected(toMercator(orb.Point{0, 85}), 1e6, each(fromMercator), each(toMercator))
	if swapped == nil || huge == nil || overflowing == nil || polar == nil {
		t.Error(swapped, huge, overflowing, polar)
	}
	if g, err := OnEarth(orb.Point{1.5, 2.5}, 0); err != nil || g.Bound() != (orb.Point{1.5, 2.5}).Bound() {
		t.Errorf("a radius of zero gives %v, %v", g, err)
	}
}
