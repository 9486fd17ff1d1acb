package server

import (
	"fmt"
	"image/png"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/plumb/plumb"
)

const (
	park = `{"id":1,"properties":{"name":"park","area":100}}`
	pond = `{"id":"a/b \"c\"","properties":{"name":"pond"}}`
	shed = `{"id":3,"properties":{}}`
)

func TestOnePoint(t *testing.T) {
	s := serveTown(t, Config{})
	for target, want := range map[string]string{
		"locate?x=3&y=3":                               `{"features":[` + park + `,` + pond + `]}`,
		"locate?lat=10&lon=1e+1":                       `{"features":[` + park + `]}`,
		"locate?x=10.000000000000002&y=5":              `{"features":[]}`,
		"locate?x=3&y=3&one":                           `{"features":[` + pond + `]}`,
		"locate?x=1&y=1&fields=AREA":                   `{"features":[{"id":1,"properties":{"area":100}}]}`,
		"locate?x=1&y=1&fields=":                       `{"features":[{"id":1,"properties":{}}]}`,
		"locate?x=1&y=1&fields=id":                     `{"features":[{"id":1,"properties":{}}]}`,
		"locate?x=18&y=0&nearest=5":                    `{"features":[` + shed + `],"distance":2}`,
		"locate?x=18&y=0&nearest=100km":                `{"features":[],"distance":null}`,
		"locate?x=1&y=1&nearest=1m":                    `{"features":[` + park + `],"distance":0}`,
		"locate?x=3&y=3&one&where=name!=pond":          `{"features":[` + park + `]}`,
		"locate?x=3&y=3&where=area%3E1&where=area<100": `{"features":[]}`,
		"locate?x=1&y=3&within=1&fields=":              `{"features":[{"id":1,"properties":{},"distance":0},{"id":"a/b \"c\"","properties":{},"distance":1}]}`,
		"locate?x=1&y=3&within=1&where=name=shed":      `{"features":[]}`,
		"shoot?x=3&y=1&where=name=park":                `{"features":[` + park + `],"y":10}`,
		"shoot?x=3&y=1":                                `{"features":[` + pond + `],"y":2}`,
		"shoot?x=3&y=1&down=true":                      `{"features":[` + park + `],"y":0}`,
		"shoot?x=3&y=11":                               `{"features":[],"y":null}`,
	} {
		s.expect(200, want, "GET /v1/"+target, "")
	}
	for _, query := range []string{"", "x=1", "x=NaN&y=1", "x=1e999&y=1", "x=%zz&y=1", "x=1&y=1&nearest=-1",
		"x=1&y=1&where=nope=1", "x=1&y=1&where=name", "x=1&y=1&where=name=%zz", "x=1&y=1&within=1&one", "x=1&y=1&within=1&fields=nope"} {
		s.expect(400, "", "GET /v1/locate?"+query, "")
	}
}

func TestPointInManyFeatures(t *testing.T) {
	var stack []string
	for id := range 300 {
		stack = append(stack, squareJSON(fmt.Sprint(id), 0, 0, 1, `{"pad":"`+strings.Repeat("x", 1000)+`"}`))
	}
	s := serveIndex(t, Config{}, buildIndex(t, plumb.Origin{}, stack...))
	if n := strings.Count(s.ask("GET /v1/locate?x=1&y=1", "").body, `"pad"`); n != len(stack) {
		t.Errorf("got %d features", n)
	}
	var tested, shown int
	for _, step := range decode[struct{ Steps []step }](t, s.ask("GET /v1/explain?x=0.5&y=0.5", "").body).Steps {
		tested, shown = tested+step.Tested, shown+len(step.Cells)
	}
	if tested != len(stack) || shown != maxCellsShown {
		t.Errorf("%d cells were tested and %d shown", tested, shown)
	}
}

// discard is a ResponseWriter that allocates nothing.
type discard struct{ header http.Header }

func (d discard) Header() http.Header            { return d.header }
func (discard) WriteHeader(int)                  {}
func (discard) Write(p []byte) (int, error)      { return len(p), nil }
func (discard) SetWriteDeadline(time.Time) error { return nil }

func TestLocateAllocatesLittle(t *testing.T) {
	s := New(Config{})
	s.Use(buildIndex(t, plumb.Origin{}, town...))
	w, r := discard{http.Header{}}, httptest.NewRequest("GET", "/v1/locate?x=1.5&y=1.25", nil)
	// The least of many, since a pool may drop what it holds at any time.
	least := testing.AllocsPerRun(1, func() { s.ServeHTTP(w, r) })
	for range 100 {
		least = min(least, testing.AllocsPerRun(1, func() { s.ServeHTTP(w, r) }))
	}
	if least > 1 {
		t.Errorf("%v allocations, where the properties need one", least)
	}
}

func TestManyPoints(t *testing.T) {
	s := serveTown(t, Config{Memory: 1 << 20})
	for _, c := range []struct{ query, body, want string }{
		{"fields=name", "stop,lon,lat\nA,1,1\nB,15,1\n", "stop,lon,lat,id,name\nA,1,1,1,park\nB,15,1,,\n"},
		{"fields=name", `{"x":1,"y":1}` + "\n", `{"x":1,"y":1,"id":1,"name":"park"}` + "\n"},
		{"pairs&x=e&y=n", "n,e\n1,15\n1,20\n", "row,id\n1,3\n"},
		{"one&fields=name&format=jsonl", "x,y\n3,3\n", `"name":"pond"}`},
		{"nearest=5&fields=", "x,y\n18,0\n", "18,0,3,2\n"},
		{"within=9&where=id!=1&prefix=to_&fields=", "x,y\n18,0\n", "x,y,to_id,to_distance\n18,0,3,2\n"},
		{"max=a&sum=b&sum=a&unmatched=drop&fields=", "x,y,a,b\n1,1,2,5\n1,1,3,\n", "id,count,max_a,sum_b,sum_a\n1,2,3,5,5\n"},
		{"types=auto&format=jsonl&fields=", "x,y,a,b\n1,1,2,05\n", `"a":2,"b":"05"`},
		{"fields=", "x,y,note\n1,1,=SUM(A1)\n", "'=SUM(A1)"},
		{"fields=&raw", "x,y,note\n1,1,=SUM(A1)\n", ",=SUM(A1)"},
		{"count&unmatched=drop&fields=name", "x,y\n1,1\n1,1\n", "id,name,count\n1,park,2\n"},
		{"unmatched=only&fields=", "x,y\n1,1\n15,1\n", "x,y,id\n15,1,\n"},
		{"no-header&delimiter=space&decimal=comma&pairs", "15 1\n1,250 1\n", "row,id\n1,1\n"},
		{"points-encoding=windows-1251&fields=", "x,y,n\n1,1,\xc4\n", "1,1,Д,1\n"},
		{"fields=", "x\ty\n1\t1\n", "x\ty\tid\n1\t1\t1\n"},
		{"format=json&pairs", "x,y\n1,1\n", `{"row":0,"id":1}`},
		{"format=geojsonl", "x,y\n1,1\n", `"coordinates":[1,1]`},
		{"format=geojson", "x,y\n1,1\n", `"coordinates":[1,1]`},
	} {
		s.expect(200, c.want, "POST /v1/locate?"+c.query, c.body)
	}
	s.expect(400, "", "POST /v1/locate", "a,b,c\nd,e,f\n")
	s.expect(400, "", "POST /v1/locate", `{"x":1,"y":1}`+"\n"+`{"x":1,"y"`)
	s.expect(400, "", "POST /v1/locate", `{"type":"FeatureCollection","features":[{"type":"Feature","geometry":7}]}`)
	s.expect(400, "no field", "POST /v1/locate?where=nope=1", "x,y\n1,1\n")
	s.expect(400, "no column", "POST /v1/locate?sum=nope", "x,y\n1,1\n")
	s.expect(415, "", "POST /v1/locate", "\x1f\x8b\x08")
	s.expect(415, "", "POST /v1/locate", "x,y\n1,1\n", "Content-Encoding: br")

	const rows = 60_000
	short := s.expect(200, "", "POST /v1/locate", "x,y\n1,1\nwhere,1\n")
	long := s.expect(200, "", "POST /v1/locate", "x,y\n"+strings.Repeat("1,1\n", rows)+"where,1\n")
	if n := strings.Count(long.body, "park"); n != rows {
		t.Errorf("got %d rows of %d", n, rows)
	}
	for _, warning := range []string{short.Header.Get(warningHeader), long.Trailer.Get(warningHeader)} {
		if !strings.Contains(warning, "unreadable") {
			t.Errorf("the warning is %q", warning)
		}
	}
}

func TestLateFaultBreaksTheAnswer(t *testing.T) {
	s := serveTown(t, Config{Memory: 1 << 20})
	body := strings.Repeat(`{"x":1,"y":1}`+"\n", 30_000) + `{"x":`
	response, err := http.Post("http://"+s.address+"/v1/locate", "", strings.NewReader(body))
	must(t, err)
	defer response.Body.Close()
	if _, err := io.Copy(io.Discard, response.Body); err == nil {
		t.Errorf("a part passed for the whole, with status %d", response.StatusCode)
	}
}

func TestPictureFollowsChanges(t *testing.T) {
	s := serveTown(t, Config{})
	const ask = "GET /v1/map.png?bbox=0,0,32,32&size=32"
	isPainted := func(r reply, x, y int) bool {
		picture, err := png.Decode(strings.NewReader(r.body))
		must(t, err)
		_, _, _, alpha := picture.At(x, 31-y).RGBA()
		return alpha > 0
	}
	before := s.ask(ask, "")
	if !isPainted(before, 7, 7) || isPainted(before, 25, 25) {
		t.Error("the picture is not of the town")
	}
	ifChanged := "If-None-Match: " + before.Header.Get("ETag")
	s.expect(304, "", ask, "", ifChanged)
	s.expect(201, "", "PUT /v1/features/9", squareJSON("9", 20, 20, 10, "{}"))
	if !isPainted(s.expect(200, "", ask, "", ifChanged), 25, 25) {
		t.Error("the picture lacks the new feature")
	}
	for _, box := range []string{"0,0,0,1", "1,1,0,0", "-1e308,0,1e308,1", "0,0,1e-320,1"} {
		s.expect(400, "bbox", "GET /v1/map.png?bbox="+box, "")
	}
}

func TestPictureCacheIsBounded(t *testing.T) {
	cache := pictureCache{room: 10 * (cacheEntryBytes + 100)}
	for size := range 100 {
		cache.put("r", view{size: size}, make([]byte, 100))
		if cache.get("r", view{size: 0}) == nil {
			t.Fatalf("the picture in use was dropped for number %d", size)
		}
	}
	if n := len(cache.young) + len(cache.old); n > 10 {
		t.Errorf("it holds %d pictures", n)
	}
}

func TestFactsAndMetrics(t *testing.T) {
	s := serveTown(t, Config{Name: "town"})
	s.expect(200, `{"name":"town","features":3,`, "GET /v1/info", "")
	s.expect(200, "ok", "GET /healthz", "")
	s.expect(200, "", "HEAD /healthz", "")
	s.expect(200, `"openapi"`, "GET /openapi.json", "")
	s.expect(200, "<title>", "GET /", "")
	s.expect(200, "BSD 2-Clause", "GET /viewer/leaflet/LICENSE", "")
	s.expect(404, "", "GET /viewer/../openapi.json", "")
	s.expect(404, `{"error":`, "GET /v2", "")
	if r := s.expect(405, `{"error":`, "DELETE /v1/locate", ""); r.Header.Get("Allow") != "GET, POST" {
		t.Errorf("Allow is %q", r.Header.Get("Allow"))
	}
	s.expect(200, "", "DELETE /v1/features/3", "")
	s.inFlight.Add(1 << 20)
	s.expect(503, "at its limit", "GET /v1/info", "")
	s.inFlight.Add(-1 << 20)
	for _, line := range []string{
		`plumb_http_server_errors_total{status="503"} 1`,
		`plumb_http_requests_total{method="DELETE",route="/v1/features/{id}",status="200"} 1`,
		`plumb_http_requests_total{method="",route="",status="404"} 1`,
		`plumb_http_request_duration_seconds_bucket{method="GET",route="/healthz",le="+Inf"} 2`,
		`plumb_http_server_errors_total{status="500"} 0`,
		"plumb_commits_total 1",
		"plumb_features 2",
	} {
		s.expect(200, "\n"+line+"\n", "GET /metrics", "")
	}
}

func TestUnknownParametersAreRefused(t *testing.T) {
	s := serveTown(t, Config{})
	s.expect(400, `no parameter \"neareast\"; this route takes x, y,`, "GET /v1/locate?x=1&y=1&neareast=5", "")
	s.expect(400, `no parameter \"lon\"`, "POST /v1/locate?lon=a", "x,y,a\n1,1,2\n")
	s.expect(200, "park", "GET /v1/locate?x=1&y=1&_=17&", "")
	s.expect(200, "ok", "GET /healthz?from=balancer", "")
}
