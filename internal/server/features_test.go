package server

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/plumb/plumb"
)

func TestOneFeature(t *testing.T) {
	s := serveIndex(t, Config{Write: true, Token: testToken}, buildIndex(t, plumb.Origin{}))
	s.expect(200, `"bounds":null`, "GET /v1/info", "")
	s.expect(200, `"ids":[]`, "GET /v1/explain?x=1&y=1", "")
	for inPath, inJSON := range map[string]string{"7": `7`, "06037": `"06037"`, "a%2F..%2Fb%3F": `"a/../b?"`, "9007199254740993": `9007199254740993`} {
		path, feature := " /v1/features/"+inPath, squareJSON(inJSON, 0.1, 0, 2, `{"v":2}`)
		s.expect(404, "", "GET"+path, "")
		s.expect(201, `"added":1,`, "PUT"+path, squareJSON("null", 5, 5, 1, `{"v":1}`))
		s.expect(200, `"replaced":1,`, "PUT"+path, feature)
		s.expect(200, feature, "GET"+path, "")
		s.expect(200, `[{"id":`+inJSON+`,"properties":{"v":2}}]`, "GET /v1/locate?x=1&y=1", "")
		s.expect(200, `"deleted":1,`, "DELETE"+path, "")
		s.expect(404, "", "DELETE"+path, "")
	}
}

func TestManyChanges(t *testing.T) {
	s := serveTown(t, Config{})
	at := func(id string) string { return squareJSON(id, 50, 50, 1, "{}") }
	s.expect(200, `{"added":2,"replaced":1,"deleted":1,"missing":1,"ids":[1,3,4]}`, "POST /v1/features",
		`{"put":[`+at("1")+`,`+at("3")+`,`+at("null")+`],"delete":[3,"nobody"]}`)
	s.expect(200, `{"added":2,"replaced":0,"deleted":2,"missing":0,"ids":[10,11]}`, "POST /v1/features",
		`{"type":"FeatureCollection","name":"new","features":[`+at("10")+"]}\n"+at("11")+"\n"+`{"delete":[10,1]}`)
	s.expect(200, `{"features":[{"id":3,"properties":{}},{"id":4,"properties":{}},{"id":11,"properties":{}}]}`, "GET /v1/locate?x=50&y=50", "")
}

func TestIDsComeFromTheIndexsField(t *testing.T) {
	s := serveIndex(t, Config{Write: true, Token: testToken}, buildIndex(t, plumb.Origin{IDs: "field code"}, town...))
	s.expect(200, `"ids":["07",8,9,1]`, "POST /v1/features", squareJSON("null", 0, 0, 1, `{"code":"07"}`)+
		squareJSON("8", 0, 0, 1, `{"code":"x"}`)+squareJSON("null", 0, 0, 1, `{"other":1}`)+squareJSON("null", 0, 0, 1, `{"code":1}`))
}

// TestReadersSeeWholeChanges swaps features in and out, so that a read from two states
// would find none, two, or one that has no properties.
func TestReadersSeeWholeChanges(t *testing.T) {
	s := serveTown(t, Config{})
	var clients sync.WaitGroup
	for lane := 1; lane <= 4; lane++ {
		swap := func(n int) {
			id := 1000*lane + n
			s.expect(200, `"added":1`, "POST /v1/features", fmt.Sprintf(`{"delete":[%d],"put":[%s]}`, id-1, squareJSON(fmt.Sprint(id), float64(30*lane), 0, 1, `{"n":1}`)))
		}
		swap(0)
		clients.Go(func() {
			for n := 1; n < 25; n++ {
				swap(n)
			}
		})
		clients.Go(func() {
			for range 50 {
				if r := s.ask(fmt.Sprintf("GET /v1/locate?x=%d&y=0", 30*lane), ""); strings.Count(r.body, `{"n":1}`) != 1 {
					t.Errorf("got %d %s", r.StatusCode, r.body)
				}
			}
		})
	}
	clients.Wait()
}

func TestBackupIsAnIndex(t *testing.T) {
	s := serveTown(t, Config{})
	s.expect(201, "", "PUT /v1/features/9", squareJSON("9", 50, 50, 1, "{}"))
	file := s.expect(200, "", "GET /v1/backup", "").body
	backup, err := plumb.OpenReader(strings.NewReader(file), int64(len(file)), nil)
	must(t, err)
	defer backup.Close()
	if report, err := backup.Check(t.Context()); err != nil || report.Features != 4 {
		t.Errorf("got %+v, %v", report, err)
	}
}

func TestAnotherCoordinateSystemIsRefused(t *testing.T) {
	s := serveIndex(t, Config{Write: true, Token: testToken}, buildIndex(t, plumb.Origin{CRS: "EPSG:4326", IDs: "my own note"}, town...))
	for system, status := range map[string]int{"EPSG:3857": 400, "urn:ogc:def:crs:OGC:1.3:CRS84": 200} {
		member, square := `{"crs":{"type":"name","properties":{"name":"`+system+`"}},`, squareJSON("null", 0, 0, 1, `{"id":1}`)
		s.expect(status, "", "POST /v1/features", member+`"type":"FeatureCollection","features":[`+square+"]}")
		s.expect(status, "", "POST /v1/features", `{"put":[`+member+square[1:]+"]}")
		s.expect(status, "", "PUT /v1/features/1", member+square[1:])
	}
}
