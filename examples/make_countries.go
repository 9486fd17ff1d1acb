//go:build ignore

// This program turns world-atlas's TopoJSON, on standard input, into countries.geojson.
// README.md has the command.
package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"log"
	"math"
	"os"
	"slices"
	"strconv"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
)

type topology struct {
	Transform struct{ Scale, Translate [2]float64 }
	Arcs      [][][2]float64 // each position is a step from the one before
	Objects   struct {
		Countries struct{ Geometries []country }
	}
}

type country struct {
	Type, ID   string
	Arcs       json.RawMessage
	Properties struct {
		Name string `json:"name"`
	}
}

// uncoded numbers the areas that ISO 3166-1 does not, in the range that it leaves to its users.
var uncoded = map[string]string{"Kosovo": "901", "N. Cyprus": "902", "Somaliland": "903"}

func main() {
	var t topology
	check(json.NewDecoder(os.Stdin).Decode(&t))
	countries := t.Objects.Countries.Geometries
	slices.SortFunc(countries, func(a, b country) int { return cmp.Compare(a.Properties.Name, b.Properties.Name) })

	var lines []byte
	for _, c := range countries {
		id, err := strconv.ParseInt(cmp.Or(c.ID, uncoded[c.Properties.Name]), 10, 64)
		check(err)
		properties, err := json.Marshal(c.Properties)
		check(err)
		lines = geofile.AppendFeature(lines, plumb.Feature{ID: plumb.IntID(id), Properties: properties, Geometry: t.geometry(c)})
	}
	cut, err := geofile.ReadMap(context.Background(), bytes.NewReader(lines), "countries", &geofile.MapOptions{CutAntimeridian: true})
	check(err)
	check(geofile.WriteMap(os.Stdout, cut.Features(), &geofile.WriteOptions{Format: geofile.GeoJSON}))
}

func (t *topology) geometry(c country) orb.Geometry {
	if c.Type == "Polygon" {
		var rings [][]int
		check(json.Unmarshal(c.Arcs, &rings))
		return t.polygon(rings)
	}
	var parts [][][]int
	check(json.Unmarshal(c.Arcs, &parts))
	var polygons orb.MultiPolygon
	for _, rings := range parts {
		polygons = append(polygons, t.polygon(rings))
	}
	return polygons
}

func (t *topology) polygon(rings [][]int) (polygon orb.Polygon) {
	for _, arcs := range rings {
		var ring orb.Ring
		for _, index := range arcs {
			ring = append(ring[:max(len(ring)-1, 0)], t.arc(index)...) // an arc starts where the last ends
		}
		ring.Reverse() // world-atlas winds its rings the other way from GeoJSON
		polygon = append(polygon, ring)
	}
	return polygon
}

// arc rounds to three decimals, which is finer than the source's grid.
func (t *topology) arc(index int) (points []orb.Point) {
	if index < 0 {
		points = t.arc(^index)
		slices.Reverse(points)
		return points
	}
	var cell, p orb.Point
	for _, step := range t.Arcs[index] {
		for axis := range p {
			cell[axis] += step[axis]
			p[axis] = math.Round((cell[axis]*t.Transform.Scale[axis]+t.Transform.Translate[axis])*1000) / 1000
		}
		points = append(points, p)
	}
	return points
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
