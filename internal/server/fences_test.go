package server

import (
	"fmt"
	"image/png"
	"os/exec"
	"strings"
	"testing"

	"github.com/plumb/plumb"
)

func circleJSON(x, y float64, radius string) string {
	return fmt.Sprintf(`{"type":"Feature","properties":{"radius":%s},"geometry":{"type":"Point","coordinates":[%v,%v]}}`, radius, x, y)
}

const (
	nothing   = `{"features":[]}`
	across180 = `{"type":"Polygon","coordinates":[[[179,0],[-179,0],[-179,1],[179,1],[179,0]]]}`
)

func TestChangesGetTheWarningsOfTheCommand(t *testing.T) {
	for body, want := range map[string]string{
		across180:                          "cut-antimeridian=true",
		circleJSON(1, 1, "50"):             "the parameter radius",
		squareJSON("9", 37, -122, 1, "{}"): "look swapped",
		squareJSON("9", 5e5, 5e6, 1, "{}"): "no longitude and latitude",
		squareJSON("0", 0, 0, 1, "{}") + squareJSON("1", 0, 0, 1, "{}"): "row numbers",
		`{"type":"LineString","coordinates":[[0,0],[1,1]]}`:             "no polygons",
		squareJSON("3", 0, 0, 1, "{}"):                                  "",
		`{"delete":[1]}`:                                                "",
	} {
		got := serveTown(t, Config{}).expect(200, want, "POST /v1/features", body)
		if header := got.Header.Values(warningHeader); strings.Contains(got.body, "--") || (want != "") != (header != nil) || (want != "") != strings.Contains(got.body, "warnings") {
			t.Errorf("%s gets %s and %q", body, got.body, header)
		}
	}
	s := serveTown(t, Config{})
	if got := s.expect(200, "", "PUT /v1/features/1", squareJSON("1", 0, 0, 1, "{}")); strings.Contains(got.body, "warnings") {
		t.Errorf("an id in the path gets %s", got.body)
	}
	s.expect(200, `"ids":["k"]}`, "POST /v1/features?id=code", squareJSON("1", 0, 0, 1, `{"code":"k"}`))
	s.expect(201, `["fiji"]}`, "PUT /v1/features/fiji?cut-antimeridian", across180)
	s.expect(200, "fiji", "GET /v1/locate?x=-179.5&y=0.5", "")
	if got := s.ask("GET /v1/locate?x=37&y=-122", ""); !strings.Contains(got.Header.Get(warningHeader), "look swapped") {
		t.Errorf("a swapped point gets the warning %q", got.Header.Get(warningHeader))
	}
}

func TestNoRefusalAdvisesAFlag(t *testing.T) {
	s := serveIndex(t, Config{}, buildIndex(t, plumb.Origin{}))
	for _, header := range []string{"Host: elsewhere.example", "Origin: https://elsewhere.example", "Accept: */*"} {
		if got := s.expect(403, "", "DELETE /v1/features/1", "", header); strings.Contains(got.body, "--") {
			t.Error(got.body)
		}
	}
}

func TestCirclesInAnIndexThatBeganEmpty(t *testing.T) {
	s := serveIndex(t, Config{Write: true, Token: testToken, MaxBody: 10_000}, buildIndex(t, plumb.Origin{}))
	s.expect(201, `["depot"]}`, "PUT /v1/features/depot?radius=radius", circleJSON(10, 0, "1000"))
	s.expect(200, `"degrees":true`, "GET /v1/info", "")
	s.expect(200, "depot", "GET /v1/locate?lon=10.0089&lat=0", "")
	s.expect(200, nothing, "GET /v1/locate?lon=10.0091&lat=0", "")
	s.expect(400, "must be a number", "POST /v1/features?radius=radius", circleJSON(1, 1, "-5"))
	s.expect(400, "no longitude and latitude", "POST /v1/features?radius=radius", circleJSON(37, -122, "5"))
	s.expect(400, "no Point has a field", "POST /v1/features?radius=size", circleJSON(1, 1, "5"))
	s.expect(413, "fewer at a time", "POST /v1/features?radius=radius", strings.Repeat(circleJSON(1, 1, "5"), 50))
}

func TestLongitudeAndLatitudeOnAProjectedMap(t *testing.T) {
	// 9° E, 50° N is at 500000, 5538630.7.
	s := serveIndex(t, Config{Write: true, Token: testToken}, buildIndex(t, plumb.Origin{CRS: "EPSG:25832"}, squareJSON("7", 499_995, 5_538_625, 10, "{}")))
	s.expect(200, `"distance":2}`, "GET /v1/locate?x=499993&y=5538630&nearest=3m", "")
	t.Run("without PROJ", func(t *testing.T) {
		t.Setenv("PATH", "")
		s.expect(400, "lacks the PROJ", "GET /v1/locate?lon=9&lat=50", "")
		s.expect(400, "PROJ", "POST /v1/locate?points-crs=EPSG:4326", "x,y\n9,50\n")
	})
	if _, err := exec.LookPath("cs2cs"); err != nil {
		t.Skip("the rest needs PROJ")
	}
	t.Cleanup(func() { s.Use(nil) }) // which ends PROJ
	s.expect(200, `"id":7`, "GET /v1/locate?lon=9&lat=50", "")
	s.expect(200, nothing, "GET /v1/locate?lon=9.001&lat=50", "")
	s.expect(200, `"y":5538635`, "GET /v1/shoot?lon=9&lat=50", "")
	for _, route := range []string{"locate", "shoot", "explain"} {
		s.expect(200, `[]`, "GET /v1/"+route+"?lon=9&lat=500", "")
	}
	s.expect(400, "either x and y", "GET /v1/locate?lon=9&y=5538630", "")
	s.expect(200, "9,50,7\n", "POST /v1/locate?points-crs=EPSG:4326", "lon,lat\n9,50\n")
	s.expect(200, "0,7,enter", "POST /v1/track?by=van&pairs&points-crs=4326", "van,lon,lat\na,9,50\n")
	s.expect(400, "must be a code", "POST /v1/locate?points-crs=%2Bproj=longlat+%2Bnadgrids=file", "lon,lat\n9,50\n")
	s.expect(200, ",5538630.7", "POST /v1/project", "[[9,50]]")
	s.expect(200, "[null]", "POST /v1/project", "[[9,500]]")
	s.expect(400, "pairs", "POST /v1/project", "[[9]]")
	s.expect(201, "look like degrees", "PUT /v1/features/8", squareJSON("8", 9, 50, 1, "{}"))
	// A metre on the ground is 0.9996 of the map's here.
	s.expect(201, `[9]}`, "PUT /v1/features/9?radius=radius", circleJSON(500_000, 5e6, "10000"))
	s.expect(200, `"id":9`, "GET /v1/locate?x=509986&y=5e6", "")
	s.expect(200, nothing, "GET /v1/locate?x=510006&y=5e6", "")
}

func TestOneStrayFeatureSpoilsNothing(t *testing.T) {
	var fences []string
	for i := range 30 {
		fences = append(fences, squareJSON(fmt.Sprint(i+1), -122.5+float64(i%6)*0.02, 37.7+float64(i/6)*0.02, 0.01, "{}"))
	}
	for _, stray := range []string{squareJSON("0", 37.7, -122.5, 0.01, "{}"), squareJSON("0", 5e5, 5e6, 10, "{}"), squareJSON("0", 1e300, -1e300, 1e299, "{}"),
		`{"type":"Feature","id":0,"geometry":{"type":"Polygon","coordinates":[[[-122.3,37.7],[-122.29,37.7],[-122.29,3770]]]}}`} {
		for _, others := range [][]string{fences, fences[:1]} {
			s := serveIndex(t, Config{Write: true, Token: testToken}, buildIndex(t, plumb.Origin{CRS: "EPSG:4326"}, append([]string{stray}, others...)...))
			for _, strays := range []string{"[0]", "[]"} {
				got := decode[overview](t, s.expect(200, `"strays":`+strays, "GET /v1/overview", "").body)
				if b := got.Bounds; b[0] > -122.5 || b[0] < -122.6 || b[2] < -122.49 || b[2] > -122.2 || b[1] > 37.7 || b[3] > 37.9 || len(others) > 1 && b[3] < 37.79 {
					t.Errorf("beside %s, the first view of %d is %v", stray, len(others), b)
				}
				s.expect(200, `"id":1,`, "GET /v1/locate?lon=-122.501&lat=37.705&nearest=1km", "")
				picture, err := png.Decode(strings.NewReader(s.expect(200, "", "GET /v1/map.png?bbox=-122.5,37.7,-122.48,37.72&size=8", "").body))
				must(t, err)
				if _, _, _, alpha := picture.At(1, 6).RGBA(); alpha != 0xffff {
					t.Errorf("beside %s, a fence is drawn with the opacity %d", stray, alpha)
				}
				s.ask("DELETE /v1/features/0", "") // the bounds stay as they were
			}
		}
	}
	s := serveIndex(t, Config{}, buildIndex(t, plumb.Origin{}, fences...))
	s.expect(200, `{"bounds":[-122.5,37.7,`, "GET /v1/overview", "")
}

func TestColouringByAProperty(t *testing.T) {
	var zones []string
	for i, trips := range []string{"0", "0", "0", "0", "12", `"340"`, "null"} {
		zones = append(zones, squareJSON(fmt.Sprint(i), float64(i), 0, 1, `{"name":"zone","trips":`+trips+`}`))
	}
	s := serveIndex(t, Config{}, buildIndex(t, plumb.Origin{}, zones...))
	s.expect(200, `"numeric_fields":["trips"]`, "GET /v1/overview", "")
	legend := decode[scale](t, s.expect(200, `{"numbers":6,"missing":1,"min":0,"max":340,"breaks":[10,300]`, "GET /v1/scale?colour=trips", "").body)
	s.expect(200, `"min":null`, "GET /v1/scale?colour=name", "")
	s.expect(400, "rising", "GET /v1/map.png?bbox=0,0,1,1&colour=trips&breaks=2,1", "")
	s.expect(200, "", "GET /v1/map.png?bbox=0,0,7,1&size=140", "") // which the cache must not take for the next
	picture, err := png.Decode(strings.NewReader(s.expect(200, "", "GET /v1/map.png?bbox=0,0,7,1&size=140&colour=trips&breaks=10,300", "").body))
	must(t, err)
	for zone, want := range map[int]string{0: legend.Colours[0], 4: legend.Colours[1], 5: legend.Colours[2], 6: legend.NoValue} {
		r, g, b, _ := picture.At(20*zone+10, 70).RGBA()
		if got := fmt.Sprintf("#%02x%02x%02x", r>>8, g>>8, b>>8); got != want {
			t.Errorf("zone %d is %s, and its legend says %s", zone, got, want)
		}
	}
}
