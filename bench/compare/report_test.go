//go:build linux

package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/plumb/plumb/bench/datasets"
)

func TestPartialRunsMergeIntoTheReport(t *testing.T) {
	dir := t.TempDir()
	page, err := os.ReadFile("../../docs/performance.md")
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(dir, "performance.md")
	if err := os.WriteFile(path, append(page, "Written by hand.\n"...), 0o644); err != nil {
		t.Fatal(err)
	}
	var all *results
	for system, m := range map[string]measurement{
		plumbName: {SingleNS: samples{110, 90, 100}, BatchNS: samples{20}, BuildSeconds: 3, JobSeconds: 4},
		"geos":    {SingleNS: samples{8000}, BuildSeconds: 2, JobSeconds: 10, CheckedRows: 5000, DifferingRows: 1},
		"s2":      {GaveUpAfter: 25},
	} {
		if all, err = loadResults(filepath.Join(dir, "performance.json")); err != nil {
			t.Fatal(err)
		}
		all.Datasets.set("parcels", system, 0, m)
		if err := all.save(); err != nil {
			t.Fatal(err)
		}
		if err := writeReport(dir, all); err != nil {
			t.Fatal(err)
		}
	}
	if page, err = os.ReadFile(path); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"| parcels | 20.0 | 100 ±10% | 8,000 | not run | gave up after 25 s |",
		"| parcels | 400× GEOS | 80.0× GEOS | 2.50× GEOS |",
		"| Load and build | parcels | GEOS | 2.00 s | 3.00 s | 1.50 |",
		"| parcels | 1 of 5,000 |",
		"Written by hand.",
	} {
		if n := strings.Count(string(page), want); n != 1 {
			t.Errorf("the page has %q %d times", want, n)
		}
	}
	if all.Datasets.faults(datasets.All) == nil {
		t.Error("a disagreement with GEOS is no fault")
	}
}

func TestHeadlinesQuoteTheWorstRun(t *testing.T) {
	c := comparison{}
	for run, ns := range [][2]float64{{100, 1000}, {200, 900}, {100, 5000}} {
		c.set("parcels", plumbName, run, measurement{SingleNS: samples{ns[0]}})
		c.set("parcels", "geos", run, measurement{SingleNS: samples{ns[1]}})
	}
	c.set("parcels", "tile38", 0, measurement{SingleNS: samples{1400}})
	c.set("parcels", "s2", 0, measurement{SingleNS: samples{1600}})
	single := contests[1:2]
	if got, want := c.speedupTable(single), "| parcels | 4.50× GEOS (to 14.0×) |"; !strings.Contains(got, want) {
		t.Errorf("%s lacks %s", got, want)
	}
	if got := namesOf(contenders(peers, c["parcels"], single), peerName); !slices.Equal(got, []string{"geos", "tile38"}) {
		t.Errorf("the contenders are %v", got)
	}
	c.set("parcels", plumbName, 0, measurement{SingleNS: samples{100}})
	if n := len(c["parcels"][plumbName].runs()); n != 1 {
		t.Errorf("a new first run leaves %d runs", n)
	}
}

func TestFilesThatStayCachedGiveNoColdFigure(t *testing.T) {
	c := comparison{}
	c.set("parcels", plumbName, 0, measurement{SingleNS: samples{100}, StayedCached: 1})
	c.set("parcels", "sqlite", 0, measurement{SingleNS: samples{300}, ColdNS: samples{90_000}})
	if got, want := c.coldTable(), "| parcels | not cold: the file system kept 100% | 90.0 | not run |"; !strings.Contains(got, want) {
		t.Errorf("%s lacks %s", got, want)
	}
	if got, want := c.speedupTable(largerContests[:2]), "| parcels | 3.00× SQLite | no figure |"; !strings.Contains(got, want) {
		t.Errorf("%s lacks %s", got, want)
	}
}

func TestAMissingMarkerIsAnError(t *testing.T) {
	if _, err := fillMarkers("<!-- begin job -->", map[string]string{"job": ""}); err == nil {
		t.Error("no error")
	}
}

func TestOppositeErrorsDoNotCancel(t *testing.T) {
	a, b := []pair{{0, 1}, {0, 2}, {1, 7}, {3, 1}}, []pair{{0, 2}, {0, 1}, {2, 7}}
	if n := differingRows(a, b, 3); n != 2 {
		t.Errorf("%d rows differ, want 2", n)
	}
}

func TestShiftingMovesOnlyTheIDAndTheCoordinates(t *testing.T) {
	got, err := appendShifted(nil, []byte(`{"id":7,"properties":{"n":1},"geometry":{"coordinates":[[[1.5,-2],[1e-05,4]]]}}`), 10, 2, 0.25)
	want := `{"id":17,"properties":{"n":1},"geometry":{"coordinates":[[[3.5,-1.75],[2.00001,4.25]]]}}` + "\n"
	if string(got) != want || err != nil {
		t.Errorf("got %s, %v", got, err)
	}
}
