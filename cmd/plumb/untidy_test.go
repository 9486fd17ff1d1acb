package main

import (
	"bytes"
	"encoding/csv"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/plumb/plumb/internal/format/geoparquet"
)

// An untidyCase is a folder of testdata/untidy. It has a map, points, the pairs in expected.csv
// and what it is for in about.txt. It may have flags for the call, patterns that the warnings
// must match in warns, and cells that must come out.
type untidyCase struct {
	*testing.T
	folder string
}

func TestUntidyFiles(t *testing.T) {
	folders, _ := filepath.Glob("testdata/untidy/*")
	if len(folders) == 0 {
		t.Fatal("there are no cases")
	}
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			t.Parallel()
			untidyCase{t, folder}.check()
		})
	}
}

func (c untidyCase) check() {
	c.Log(c.lines("about.txt"))
	if _, err := exec.LookPath("cs2cs"); err != nil && slices.Contains(c.flags(), "--points-crs") {
		c.Skip("reprojection needs PROJ (Debian: proj-bin)")
	}
	pairs, _ := c.locate("--pairs")
	if got, want := strings.Fields(pairs), c.lines("expected.csv"); !slices.Equal(got, want) {
		c.Errorf("got the pairs %q, want %q", got, want)
	}
	answers, warnings := c.locate("--raw")
	for _, pattern := range c.lines("warns") {
		if !regexp.MustCompile("(?i)" + pattern).MatchString(strings.ReplaceAll(warnings, c.folder, "")) {
			c.Errorf("no warning matches %s: %s", pattern, warnings)
		}
	}
	rows, err := csv.NewReader(strings.NewReader(answers)).ReadAll()
	if err != nil {
		c.Fatal(err)
	}
	for _, cell := range c.lines("cells") {
		if !slices.Contains(slices.Concat(rows...), cell) {
			c.Errorf("the cell %s is not in\n%s", cell, answers)
		}
	}
	if filepath.Ext(c.file("points")) == ".parquet" {
		c.checkParquetOutput()
	}
}

// checkParquetOutput holds that each row comes out with its own values. No point of these cases is in two features.
func (c untidyCase) checkParquetOutput() {
	output := filepath.Join(c.TempDir(), "out.parquet")
	c.locate("-o", output)
	inputs, _ := filepath.Glob(filepath.Join(c.file("points"), "part-*"))
	if inputs == nil {
		inputs = []string{c.file("points")}
	}
	startsWith := func(written, given []byte) bool {
		return bytes.HasPrefix(written, append(given[:len(given)-1:len(given)-1], ','))
	}
	if written, given := c.parquetRows(output), c.parquetRows(inputs...); len(given) == 0 || !slices.EqualFunc(written, given, startsWith) {
		c.Errorf("the rows %s came out as %s", given, written)
	}
}

func (c untidyCase) parquetRows(paths ...string) (rows [][]byte) {
	for _, path := range paths {
		file, _ := os.ReadFile(path) // or else it is cut off
		table, err := geoparquet.OpenTable(bytes.NewReader(file), int64(len(file)), geoparquet.Resources{})
		if err != nil {
			c.Fatal(err)
		}
		cursor := table.Cursor()
		defer cursor.Close()
		for row, err := cursor.AppendNext(nil); err != io.EOF; row, err = cursor.AppendNext(nil) {
			if err != nil {
				c.Fatal(err)
			}
			rows = append(rows, row)
		}
	}
	return rows
}

func (c untidyCase) locate(more ...string) (answers, warnings string) {
	var stderr strings.Builder
	args := slices.Concat([]string{"locate", c.file("map"), c.file("points")}, c.flags(), more)
	command := exec.CommandContext(c.Context(), "plumb", args...) // TestMain puts it on the PATH
	command.Stderr = &stderr
	stdout, err := command.Output()
	if err != nil {
		c.Fatalf("plumb %q: %v: %s", args, err, &stderr)
	}
	return string(stdout), stderr.String()
}

// file returns the path of the file with a stem, or that of the .shp among a shapefile's.
func (c untidyCase) file(stem string) string {
	paths, _ := filepath.Glob(filepath.Join(c.folder, stem+".*"))
	if shapes := filepath.Join(c.folder, stem+".shp"); slices.Contains(paths, shapes) {
		return shapes
	}
	return paths[0]
}

func (c untidyCase) flags() []string { return strings.Fields(strings.Join(c.lines("flags"), " ")) }

// lines returns those of a file that the case need not have.
func (c untidyCase) lines(name string) []string {
	text, _ := os.ReadFile(filepath.Join(c.folder, name))
	return strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
}
