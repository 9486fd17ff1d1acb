package server

import (
	"cmp"
	"context"
	"math"
	"net/http"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/server/raster"
)

const (
	defaultPictureSize = 256
	maxPictureSize     = 512
	painterBytes       = maxPictureSize*maxPictureSize*raster.BytesPerPixel + 1<<20 // and the compressor
)

var pngType = []string{"image/png"}

// A view is what a picture shows: a box of the map, on a square of pixels.
type view struct {
	box       orb.Bound
	size      int
	colouring colouring
}

func (p *params) box() (box orb.Bound) {
	sides := strings.Split(p.text("bbox"), ",")
	if len(sides) != 4 {
		p.fail("bbox must be four numbers: the least x and y, then the greatest")
		return box
	}
	for axis := range 2 {
		box.Min[axis], box.Max[axis] = p.number("bbox", sides[axis]), p.number("bbox", sides[axis+2])
	}
	return box
}

func (p *params) view() view {
	v := view{size: defaultPictureSize}
	if text, given := p.lookUp("size"); given {
		if v.size, _ = strconv.Atoi(text); v.size < 1 || v.size > maxPictureSize {
			p.fail("size must be from 1 to %d", maxPictureSize)
		}
	}
	v.box = p.box()
	for axis := range 2 {
		if scale := float64(v.size) / (v.box.Max[axis] - v.box.Min[axis]); !(scale > 0) || math.IsInf(scale, 0) {
			p.fail("bbox must have a width and a height above zero")
		}
	}
	return v
}

func drawMap(c *call) error {
	p := c.params()
	v := p.view()
	v.colouring = c.colouring(&p)
	if p.err != nil {
		return p.err
	}
	c.header.Set("Cross-Origin-Resource-Policy", "same-origin") // a plain <img> names no origin to check
	revision := c.source.revision()
	if c.isFresh(revision) {
		return c.send(http.StatusNotModified, nil, nil)
	}
	picture, err := c.picture(revision, v)
	if err != nil {
		return err
	}
	return c.send(http.StatusOK, pngType, picture)
}

// picture costs one pass over the cells in view, of which it holds one at a time.
func (c *call) picture(revision string, v view) ([]byte, error) {
	s := c.server
	if picture := s.pictures.get(revision, v); picture != nil {
		return picture, nil
	}
	if err := c.takeTurn(s.painters, 1); err != nil {
		return nil, err
	}
	defer s.painters.Release(1)
	if picture := s.pictures.get(revision, v); picture != nil { // drawn during the wait
		return picture, nil
	}
	ctx, cancel := context.WithTimeout(c.request.Context(), s.config.Timeout)
	defer cancel()
	ix, err := c.state()
	if err != nil {
		return nil, err
	}
	canvas, colourOf := raster.NewCanvas(v.box, v.size), v.colouring.painter(ix)
	for cell, err := range ix.Window(canvas.Reach()) {
		var colour raster.Colour
		if err == nil {
			colour, err = colourOf(cell.ID)
		}
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		canvas.Draw(&cell, colour)
	}
	picture, err := canvas.PNG()
	if err == nil {
		s.pictures.put(revision, v, picture)
	}
	return picture, err
}
