// Package raster draws the cells of an index as a picture. Cells come in no order and
// in any number, so each only adds to sums, and memory depends on the pixels alone.
package raster

import (
	"math"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
)

// BytesPerPixel is what a Canvas holds, with its image.
const BytesPerPixel = 16 + 4 + 4

const (
	// margin, in pixels, is how far outside the picture an edge can still tint it.
	margin = 1
	// Cells under boldSize pixels get fainter lines, or a fine mesh would be all ink.
	boldSize    = 7
	leastWeight = 0.04
	// leastInk keeps a cell visible however small it is.
	leastInk = 0.15
)

// A paint is red, green and blue, each times the area covered, and then that area.
type paint [4]float32

// A Canvas is a square picture of a box. Its pixels count from the box's least x and y.
type Canvas struct {
	box   orb.Bound
	size  int
	scale orb.Point // pixels a unit

	// steps has, column by column, how the paint differs from that of the pixel below.
	// So filling a cell costs its width, not its area.
	steps []paint
	ink   []float32 // the length of edge in each pixel, by columns, with a border

	floor, ceiling []orb.Point // scratch
}

const inkBorder = margin + 1

// NewCanvas returns an empty canvas of size by size pixels.
func NewCanvas(box orb.Bound, size int) *Canvas {
	return &Canvas{
		box: box, size: size,
		scale: orb.Point{float64(size) / (box.Max[0] - box.Min[0]), float64(size) / (box.Max[1] - box.Min[1])},
		steps: make([]paint, size*(size+2)),
		ink:   make([]float32, (size+2*inkBorder)*(size+2*inkBorder)),
	}
}

// Reach returns the box whose cells must be drawn for neighbouring pictures to join up.
func (c *Canvas) Reach() orb.Bound {
	dx, dy := margin/c.scale[0], margin/c.scale[1]
	return orb.Bound{Min: orb.Point{c.box.Min[0] - dx, c.box.Min[1] - dy}, Max: orb.Point{c.box.Max[0] + dx, c.box.Max[1] + dy}}
}

// Draw fills a cell and strokes its chains. Its side walls are no edges of the map, and get no line.
func (c *Canvas) Draw(p *plumb.Cell, colour Colour) {
	left, right := max(c.pixel(p.MinX, 0), -margin), min(c.pixel(p.MaxX, 0), float64(c.size+margin))
	if left > right {
		return
	}
	c.floor, c.ceiling = c.project(c.floor[:0], p.Floor), c.project(c.ceiling[:0], p.Ceiling)
	weight := 1.0
	if middle := (left + right) / 2; len(c.ceiling) > 0 {
		extent := max((p.MaxX-p.MinX)*c.scale[0], heightAt(c.ceiling, middle)-heightAt(c.floor, middle))
		weight = min(max(extent*extent/(boldSize*boldSize), leastWeight), 1)
	}
	ink := c.stroke(c.floor, left, right, weight) + c.stroke(c.ceiling, left, right, weight)
	if ink < leastInk && right-left < 1 {
		if y := heightAt(c.floor, left); -margin <= y && y <= float64(c.size+margin) {
			c.dot(left, y, leastInk-ink)
		}
	}
	if len(c.ceiling) > 0 {
		c.fill(max(left, 0), min(right, float64(c.size)), paint{float32(colour[0]), float32(colour[1]), float32(colour[2]), 1})
	}
}

// pixel converts a coordinate. It stays far from overflow, so that no later step yields a NaN.
func (c *Canvas) pixel(v float64, axis int) float64 {
	const far = 1e100
	if v = (v - c.box.Min[axis]) * c.scale[axis]; v < -far || v > far {
		return math.Copysign(far, v)
	}
	return v
}

func (c *Canvas) project(dst, chain []orb.Point) []orb.Point {
	for _, p := range chain {
		dst = append(dst, orb.Point{c.pixel(p[0], 0), c.pixel(p[1], 1)})
	}
	return dst
}

// heightAt returns a chain's y at x.
func heightAt(chain []orb.Point, x float64) float64 {
	for i, b := range chain {
		if b[0] >= x {
			if i == 0 {
				return b[1]
			}
			return between(chain[i-1], b, 0, x)[1]
		}
	}
	return chain[len(chain)-1][1]
}

// between returns the point from a to b that has a value on one axis, on which they differ.
func between(a, b orb.Point, axis int, value float64) (p orb.Point) {
	p[axis] = value
	p[1-axis] = a[1-axis] + (b[1-axis]-a[1-axis])*((value-a[axis])/(b[axis]-a[axis]))
	return p
}

// fill paints between the chains, weighing each pixel by the part of it that is covered.
func (c *Canvas) fill(left, right float64, colour paint) {
	for x := left; x < right; {
		column := int(x)
		next := min(float64(column+1), right)
		low, high := heightAt(c.floor, (x+next)/2), heightAt(c.ceiling, (x+next)/2)
		if low, high = max(low, 0), min(high, float64(c.size)); low < high {
			steps := c.steps[column*(c.size+2):]
			addStep(steps, low, next-x, &colour)
			addStep(steps, high, x-next, &colour)
		}
		x = next
	}
}

// addStep adds paint to all of a column above y.
func addStep(steps []paint, y, width float64, colour *paint) {
	row := int(y)
	later := float32(width * (y - float64(row)))
	now := float32(width) - later
	for i, part := range colour {
		steps[row][i] += part * now
		steps[row+1][i] += part * later
	}
}

// stroke inks the part of a chain that is in view and from left to right, and returns the ink used.
func (c *Canvas) stroke(chain []orb.Point, left, right, weight float64) (total float64) {
	for i := 1; i < len(chain); i++ {
		a, b := chain[i-1], chain[i]
		if !clip(&a, &b, 0, left, right) || !clip(&a, &b, 1, -margin, float64(c.size+margin)) {
			continue
		}
		dx, dy := b[0]-a[0], b[1]-a[1]
		length := math.Sqrt(dx*dx + dy*dy)
		dots := math.Floor(2*length) + 1
		for n := 0.5; n < dots; n++ {
			c.dot(a[0]+dx*n/dots, a[1]+dy*n/dots, weight*length/dots)
		}
		total += weight * length
	}
	return total
}

// clip cuts a segment to a range on one axis, and reports whether any of it is left.
// It may exchange the ends.
func clip(a, b *orb.Point, axis int, lo, hi float64) bool {
	if a[axis] > b[axis] {
		*a, *b = *b, *a
	}
	if b[axis] < lo || a[axis] > hi {
		return false
	}
	from, to := *a, *b
	if from[axis] < lo {
		*a = between(from, to, axis, lo)
	}
	if to[axis] > hi {
		*b = between(from, to, axis, hi)
	}
	return true
}

// dot shares ink among the four pixels around a point, which is within the margin.
func (c *Canvas) dot(x, y, amount float64) {
	x, y = x+inkBorder-0.5, y+inkBorder-0.5
	column, row, stride := int(x), int(y), c.size+2*inkBorder
	east, north := float32(x-float64(column)), float32(y-float64(row))
	at, ink := column*stride+row, float32(amount)
	c.ink[at] += ink * (1 - east) * (1 - north)
	c.ink[at+1] += ink * (1 - east) * north
	c.ink[at+stride] += ink * east * (1 - north)
	c.ink[at+stride+1] += ink * east * north
}
