package main

import (
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/segments"
)

// An input is an endless family of segments that do not cross, of which an index starts with
// the first n. A segment is a function of its number, so nothing is kept in memory.
type input struct {
	name    string
	segment func(i, n int64) segments.Segment
	// sorted grows the index from empty, left to right, in place of a bulk build.
	sorted bool
	// deadRun deletes, before the queries, a run of neighbours just above where they start.
	deadRun bool
}

var inputs = []input{
	{name: "short", segment: short},
	{name: "long", segment: long},
	{name: "few x", segment: fewX},
	{name: "sorted", segment: leftToRight, sorted: true},
	{name: "dead run", segment: stacked, deadRun: true},
	{name: "chevrons", segment: chevron},
}

func inputNamed(name string) input {
	return inputs[slices.IndexFunc(inputs, func(in input) bool { return in.name == name })]
}

// random returns the kth of the numbers in [0, 1) that belong to segment i.
func random(i, k int64) float64 {
	h := uint64(*seed)*0xD1B54A32D192ED03 + uint64(i)*0x9E3779B97F4A7C15 + uint64(k)*0x8CB92BA72F3D8DD7
	h = (h ^ h>>30) * 0xBF58476D1CE4E5B9
	h = (h ^ h>>27) * 0x94D049BB133111EB
	return float64((h^h>>31)>>11) / (1 << 53)
}

// Each segment keeps to a band of its own, of which there are 2^bandBits in the unit square.
const bandBits = 30

// scattered sends different numbers to different bands, far apart.
func scattered(i int64) int64 { return i * 0x9E3779B1 & (1<<bandBits - 1) }

// inBand returns a segment from x0 to x1. The bands slant, so no box fits a long one.
func inBand(i, band int64, x0, x1 float64) segments.Segment {
	at := func(x float64, k int64) orb.Point {
		return orb.Point{x, x/4 + (float64(band)+0.1+0.8*random(i, k))/(1<<bandBits)}
	}
	return segments.Segment{ID: i, A: at(x0, 8), B: at(x1, 9)}
}

// short segments are as wide as the edges of an even mesh: a vertical line meets √n.
func short(i, n int64) segments.Segment {
	x := random(i, 0)
	return inBand(i, scattered(i), x, x+2*random(i, 1)/math.Sqrt(float64(n)))
}

// long segments have both ends anywhere, so most span slabs of the root.
func long(i, _ int64) segments.Segment {
	a, b := random(i, 0), random(i, 1)
	return inBand(i, scattered(i), min(a, b), max(a, b))
}

// fewX segments have all their ends on eight lines. One in eight is vertical.
func fewX(i, _ int64) segments.Segment {
	a, b := math.Floor(8*random(i, 0))/7, math.Floor(8*random(i, 1))/7
	return inBand(i, scattered(i), min(a, b), max(a, b))
}

func leftToRight(i, n int64) segments.Segment {
	x := float64(i) / float64(n)
	return inBand(i, scattered(i), x, x+2*random(i, 1)/math.Sqrt(float64(n)))
}

// stacked segments all cross the middle, and the first n lie in the order of their numbers.
func stacked(i, n int64) segments.Segment {
	return inBand(i, i%n*((1<<bandBits)/n)+i/n, random(i, 0)/2, 0.5+random(i, 1)/2)
}

// chevron segments pair up into nested chevrons with their tips on x = 0: a long arm that rises with
// the band, and a short one that falls. No trapezoid fits a group of both kinds, so bounds rule out
// little, and a query is short only by the rule of two pointers.
func chevron(i, _ int64) segments.Segment {
	at := func(x, inBand float64) orb.Point {
		return orb.Point{x, x/4 + (float64(scattered(i/2))+inBand)/(1<<bandBits)}
	}
	if i%2 == 0 {
		return segments.Segment{ID: i, A: at(0, 0.5), B: at(random(i, 0), 0.9)}
	}
	return segments.Segment{ID: i, A: at(0, 0.5), B: at(0.25/(1<<bandBits), 0.2)}
}
