package server

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
)

// listAll follows next to the end.
func (s *site) listAll(query string) (ids []plumb.ID) {
	s.t.Helper()
	for next := "/v1/features?" + query; next != ""; {
		page := decode[struct {
			Features []struct{ ID plumb.ID }
			Next     string
		}](s.t, s.expect(200, `"FeatureCollection"`, "GET "+next, "").body)
		for _, f := range page.Features {
			ids = append(ids, f.ID)
		}
		next = page.Next
	}
	return ids
}

func TestListing(t *testing.T) {
	s := serveTown(t, Config{})
	s.expect(200, "", "POST /v1/features", `{"type":"Feature","id":"road","geometry":{"type":"LineString","coordinates":[[170,0],[180,10]]}}`)
	const pond = `a/b "c"`
	for query, want := range map[string]string{
		"": "[1 3 " + pond + " road]", "limit=1": "[1 3 " + pond + " road]", "after=2&limit=2": "[3 " + pond + " road]", "after=zoo": "[]",
		"bbox=5,5,6,6": "[1]", "bbox=3,3,3,3&limit=1": "[1 " + pond + "]", "bbox=10,1,20,5": "[1 3]", "bbox=170,5,174,10": "[]",
		"bbox=175,0,0.5,5": "[1 road]", "where=name=pond": "[" + pond + "]", "where=name!=pond&where=area>5&bbox=0,0,50,50": "[1]",
	} {
		for _, s.pageWork = range []int{1, 2, defaultPageWork} {
			if got := fmt.Sprint(s.listAll(query)); got != want {
				t.Errorf("%s lists %s, not %s, looking at %d a page", query, got, want, s.pageWork)
			}
		}
	}
	s.expect(200, `"next":"/v1/features?after=1&limit=1"`, "GET /v1/features?limit=1", "")
	s.expect(200, `"next":null`, "GET /v1/features?limit=4", "")
	for _, query := range []string{"limit=0", "bbox=1,2,3", "bbox=0,5,1,4", "where=colour=red"} {
		s.expect(400, "", "GET /v1/features?"+query, "")
	}
}

func TestPagesOfALargeMapAreRightAndCheap(t *testing.T) {
	const side = 160 // so that a large box has far more cells than a page has features
	var squares []string
	boxes := map[plumb.ID]orb.Bound{}
	for n, place := range rand.New(rand.NewPCG(1, 1)).Perm(side * side) {
		x, y := float64(place/side), float64(place%side)
		squares, boxes[plumb.IntID(int64(n))] = append(squares, squareJSON(fmt.Sprint(n), x, y, 0.5, "{}")), orb.Bound{Min: orb.Point{x, y}, Max: orb.Point{x + 0.5, y + 0.5}}
	}
	s := serveIndex(t, Config{Write: true, Token: testToken}, buildIndex(t, plumb.Origin{}, squares...))
	s.expect(200, "", "DELETE /v1/features/20001", "")
	delete(boxes, plumb.IntID(20001))

	before := s.ix.Stats().BlocksRead
	page := s.expect(200, `after=20003`, "GET /v1/features?after=20000&limit=2", "")
	if read := s.ix.Stats().BlocksRead - before; read > 40 || strings.Contains(page.body, `"id":20000`) {
		t.Errorf("%d blocks were read for %s", read, page.body)
	}
	s.pageWork = 3000
	before = s.ix.Stats().BlocksRead
	s.expect(200, "[\n],"+`"next":"/v1/features?after=2999&`, "GET /v1/features?where=id=25000", "")
	part := s.ix.Stats().BlocksRead - before
	if got := fmt.Sprint(s.listAll("where=id=25000")); got != "[25000]" || 4*part > s.ix.Stats().BlocksRead-before {
		t.Errorf("the pages hold %s, and the first took %d of %d reads", got, part, s.ix.Stats().BlocksRead-before)
	}
	for _, box := range []orb.Bound{{Min: orb.Point{10.5, 20.6}, Max: orb.Point{70, 60}}, {Min: orb.Point{2.7, 0}, Max: orb.Point{200, 150}}} {
		var want []plumb.ID
		for id, square := range boxes {
			if square.Intersects(box) {
				want = append(want, id)
			}
		}
		slices.SortFunc(want, plumb.ID.Compare)
		if got := s.listAll(fmt.Sprintf("limit=2000&bbox=%v,%v,%v,%v", box.Min[0], box.Min[1], box.Max[0], box.Max[1])); !slices.Equal(got, want) {
			t.Errorf("%v lists %d features, not %d", box, len(got), len(want))
		}
	}
}

func TestABoxOfLateIDsNeedsNoWalkAlongTheRest(t *testing.T) {
	const columns, rows, firstRow = 100, 400, 360
	var squares []string
	for n := range columns * rows {
		squares = append(squares, squareJSON(fmt.Sprint(n), float64(n%columns), float64(n/columns), 0.5, "{}"))
	}
	s := serveIndex(t, Config{}, buildIndex(t, plumb.Origin{}, squares...))
	query := fmt.Sprintf("limit=50&bbox=0,%d,%d,%d", firstRow, columns, rows)
	s.expect(200, fmt.Sprint("after=", firstRow*columns+49), "GET /v1/features?"+query, "")
	if share := float64(s.ix.Stats().BytesRead) / float64(s.ix.Info().FileBytes); share > 0.15 {
		t.Errorf("the first page reads %.2f of the file", share)
	}
	if ids := s.listAll(query); len(ids) != (rows-firstRow)*columns || !slices.IsSortedFunc(ids, plumb.ID.Compare) {
		t.Errorf("it lists %d features", len(ids))
	}
}

func TestLowestIDsKeepsEachOnce(t *testing.T) {
	lowest := lowestIDs{most: 3}
	for _, n := range rand.New(rand.NewPCG(2, 2)).Perm(100) {
		lowest.add(plumb.IntID(int64(n / 2)))
	}
	if lowest.trim(); fmt.Sprint(lowest.ids) != "[0 1 2]" || !lowest.dropped {
		t.Error(lowest)
	}
}
