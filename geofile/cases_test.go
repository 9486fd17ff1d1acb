package geofile_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
	"github.com/plumb/plumb/internal/join/points"
)

// TestCasesGiveTheirExpectedAnswers takes each folder of testdata/cases from its files to its
// answers. A folder has a map, points.csv, the pairs of row and id that are right in
// expected.csv, and in about.txt the fault that it is there to catch.
func TestCasesGiveTheirExpectedAnswers(t *testing.T) {
	const leastCases = 34
	answerFiles, err := filepath.Glob("../testdata/cases/*/expected.csv")
	if err != nil || len(answerFiles) < leastCases {
		t.Fatalf("found %d cases, want %d or more: %v", len(answerFiles), leastCases, err)
	}
	for _, answerFile := range answerFiles {
		folder := filepath.Dir(answerFile)
		t.Run(filepath.Base(folder), func(t *testing.T) {
			expected, err := os.ReadFile(answerFile)
			stopOn(t, err)
			want := strings.Fields(string(expected))[1:] // after the header
			ix, rows := indexOfCase(t, folder), pointsOfCase(t, folder)

			var matches plumb.Matches
			stopOn(t, ix.LocateBatch(rows, &matches))
			var batched, single []string
			for row, p := range rows {
				ids, err := ix.Locate(p)
				stopOn(t, err)
				single = appendPairs(single, row, ids)
				batched = appendPairs(batched, row, matches.Append(nil, row))
			}
			comparePairs(t, "Locate", single, want)
			comparePairs(t, "LocateBatch", batched, want)
		})
	}
}

func indexOfCase(t *testing.T, folder string) *plumb.Index {
	paths, err := filepath.Glob(filepath.Join(folder, "map.*"))
	stopOn(t, err)
	paths = slices.DeleteFunc(paths, func(path string) bool {
		return slices.Contains([]string{".cpg", ".dbf", ".prj", ".shx"}, filepath.Ext(path))
	})
	if len(paths) != 1 {
		t.Fatalf("the maps are %q, want one", paths)
	}
	m, err := geofile.OpenMap(t.Context(), paths[0], nil)
	stopOn(t, err)
	defer m.Close()
	path := filepath.Join(t.TempDir(), "case.plumb")
	stopOn(t, plumb.Build(t.Context(), path, m.Features(), nil))
	ix, err := plumb.Open(path, nil)
	stopOn(t, err)
	t.Cleanup(func() { stopOn(t, ix.Close()) })
	return ix
}

func pointsOfCase(t *testing.T, folder string) (rows []plumb.Point) {
	in, err := points.Open(t.Context(), filepath.Join(folder, "points.csv"), points.Options{Keep: points.KeepPoints})
	stopOn(t, err)
	defer in.Close()
	stopOn(t, in.Stream(points.Limit{Rows: 1000, Bytes: 1 << 20}, func(run *points.Run) (*points.Run, error) {
		rows = append(rows, run.Points...)
		return run, nil
	}))
	return rows
}

func appendPairs(pairs []string, row int, ids []plumb.ID) []string {
	for _, id := range ids {
		pairs = append(pairs, fmt.Sprintf("%d,%s", row, id))
	}
	return pairs
}

func comparePairs(t *testing.T, method string, got, want []string) {
	t.Helper()
	without := func(pairs, others []string) []string {
		return slices.DeleteFunc(slices.Clone(pairs), func(pair string) bool { return slices.Contains(others, pair) })
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s gave %d pairs, want %d in order; missing %q, surplus %q", method, len(got), len(want), without(want, got), without(got, want))
	}
}

func stopOn(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
