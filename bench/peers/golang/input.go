//go:build linux

package main

import (
	"bufio"
	"log"
	"os"
	"strconv"
	"strings"

	"github.com/tidwall/geojson"
	"github.com/tidwall/geojson/geometry"
	"github.com/tidwall/gjson"
)

// A part is one polygon of a feature.
type part struct {
	id   int64
	poly *geometry.Poly
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

func lines(path string, each func(string)) {
	f := must(os.Open(path))
	defer f.Close()
	s := bufio.NewScanner(f)
	s.Buffer(make([]byte, 1<<20), 1<<30)
	for s.Scan() {
		each(s.Text())
	}
	check(s.Err())
}

func readMap(path string, opts *geojson.ParseOptions, each func(part)) {
	lines(path, func(line string) {
		id := gjson.Get(line, "id").Int()
		shape := must(geojson.Parse(gjson.Get(line, "geometry").Raw, opts))
		shape.ForEach(func(o geojson.Object) bool {
			each(part{id, o.(*geojson.Polygon).Base()})
			return true
		})
	})
}

func readPoints(path string) (points []geometry.Point) {
	lines(path, func(line string) {
		if x, y, _ := strings.Cut(line, ","); x != "x" {
			points = append(points, geometry.Point{X: must(strconv.ParseFloat(x, 64)), Y: must(strconv.ParseFloat(y, 64))})
		}
	})
	return points
}
