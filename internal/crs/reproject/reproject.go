// Package reproject moves points between coordinate systems by running PROJ's programs,
// which keeps the binary free of cgo. x is always east and y north, whatever order a
// system's definition gives its axes.
package reproject

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os/exec"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/crs"
)

// ErrNoPROJ says that cs2cs or projinfo is not on the PATH.
var ErrNoPROJ = errors.New("reprojecting needs PROJ's programs cs2cs and projinfo, which are not on the PATH; " +
	"install them with apt install proj-bin, dnf install proj, brew install proj or conda install proj")

// A Transform takes points from one system to another.
type Transform struct{ from, to system }

type system struct {
	definition string // PROJJSON
	northFirst bool
	scale      float64 // from the system's own unit to that of definition
}

// New returns the transform between two systems in the form of package crs.
func New(ctx context.Context, from, to string) (t *Transform, err error) {
	for _, program := range []string{"cs2cs", "projinfo"} {
		if _, err := exec.LookPath(program); err != nil {
			return nil, ErrNoPROJ
		}
	}
	t = new(Transform)
	if t.from, err = describe(ctx, from); err == nil {
		t.to, err = describe(ctx, to)
	}
	return t, err
}

func describe(ctx context.Context, name string) (system, error) {
	argument := crs.ForPROJ(name)
	if argument == "" || argument[0] == '-' || argument[0] == '@' { // an option or a file, to projinfo
		return system{}, fmt.Errorf("%q is not a coordinate system", name)
	}
	var complaint bytes.Buffer
	projinfo := exec.CommandContext(ctx, "projinfo", "-q", "-o", "PROJJSON", argument)
	projinfo.Stderr = &complaint
	text, err := projinfo.Output()
	var compact bytes.Buffer
	var d definition
	var scale float64
	if err == nil {
		text, scale, err = inDegrees(text)
	}
	if err == nil {
		err = cmp.Or(json.Unmarshal(text, &d), json.Compact(&compact, text))
	}
	if err != nil {
		return system{}, fmt.Errorf("PROJ does not know the coordinate system %s: %s", crs.Name(name), reason(&complaint, err))
	}
	return system{compact.String(), d.northFirst(), scale}, nil
}

// definition is the part of PROJJSON that gives the order of the axes.
type definition struct {
	Source     *definition  `json:"source_crs"`
	Components []definition `json:"components"`
	System     struct {
		Axes []struct{ Name, Direction string } `json:"axis"`
	} `json:"coordinate_system"`
}

func (d *definition) northFirst() bool {
	axes := d.System.Axes
	switch {
	case d.Source != nil:
		return d.Source.northFirst()
	case len(d.Components) > 0:
		return d.Components[0].northFirst()
	case len(axes) < 2:
		return false
	case axes[0].Direction == axes[1].Direction: // as at a pole, where every way is north
		return strings.EqualFold(axes[0].Name, "northing")
	}
	return axes[0].Direction == "north" && axes[1].Direction == "east"
}

func reason(complaint *bytes.Buffer, err error) string {
	const shown = 300
	if words := strings.Join(strings.Fields(complaint.String()), " "); words != "" {
		return words[:min(len(words), shown)]
	}
	return err.Error()
}

// Append appends the points, transformed, to dst. A point that is NaN or that lies
// outside a system's domain comes out as NaN. It starts one process.
func (t *Transform) Append(ctx context.Context, dst, points []orb.Point) ([]orb.Point, error) {
	var complaint bytes.Buffer
	cs2cs := t.command(ctx)
	cs2cs.Stdin, cs2cs.Stderr = &pointText{points: points, scale: t.from.scale}, &firstBytes{&complaint}
	out, err := cs2cs.StdoutPipe()
	if err == nil {
		err = cs2cs.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("running cs2cs: %w", err)
	}
	dst, err = t.readAnswers(dst, points, bufio.NewScanner(out))
	io.Copy(io.Discard, out)
	if err = cmp.Or(cs2cs.Wait(), err); err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("cs2cs failed: %s", reason(&complaint, err)))
	}
	return dst, nil
}

func (t *Transform) command(ctx context.Context) *exec.Cmd {
	arguments := []string{"-f", "%.17g"}
	if t.from.northFirst {
		arguments = append(arguments, "-r")
	}
	if t.to.northFirst {
		arguments = append(arguments, "-s")
	}
	return exec.CommandContext(ctx, "cs2cs", append(arguments, t.from.definition, t.to.definition)...)
}

// readAnswers appends what cs2cs makes of each point that was sent to it.
func (t *Transform) readAnswers(dst, points []orb.Point, lines *bufio.Scanner) ([]orb.Point, error) {
	for _, p := range points {
		if !sendable(p) {
			dst = append(dst, orb.Point{math.NaN(), math.NaN()})
		} else if lines.Scan() {
			moved := parsePoint(lines.Bytes())
			dst = append(dst, orb.Point{moved[0] / t.to.scale, moved[1] / t.to.scale})
		} else {
			return nil, io.ErrUnexpectedEOF
		}
	}
	return dst, nil
}

// sendable reports whether p is a number of a size that a place on Earth can have.
func sendable(p orb.Point) bool { return math.Abs(p[0]) < 1e15 && math.Abs(p[1]) < 1e15 }

func parsePoint(line []byte) orb.Point {
	xText, rest, _ := bytes.Cut(line, []byte{'\t'})
	yText, _, _ := bytes.Cut(rest, []byte{' '})
	x, okX := decimal.Parse(xText)
	y, okY := decimal.Parse(yText)
	if !okX || !okY { // cs2cs prints stars
		return orb.Point{math.NaN(), math.NaN()}
	}
	return orb.Point{x, y}
}

// pointText reads as the lines that cs2cs takes.
type pointText struct {
	points []orb.Point
	scale  float64
	text   bytes.Buffer
}

func (r *pointText) Read(p []byte) (int, error) {
	for ; len(r.points) > 0 && r.text.Len() < len(p); r.points = r.points[1:] {
		if point := r.points[0]; sendable(point) {
			line := append(appendFixed(r.text.AvailableBuffer(), point[0]*r.scale), ' ')
			r.text.Write(append(appendFixed(line, point[1]*r.scale), '\n'))
		}
	}
	return r.text.Read(p)
}

// appendFixed writes no exponent, whose e could pass for east, and no line too long for cs2cs.
func appendFixed(dst []byte, f float64) []byte {
	if math.Abs(f) < 1e-30 {
		f = 0
	}
	return strconv.AppendFloat(dst, f, 'f', -1, 64)
}

// firstBytes keeps the start of what is written: cs2cs complains of each bad point.
type firstBytes struct{ kept *bytes.Buffer }

func (w *firstBytes) Write(p []byte) (int, error) {
	if w.kept.Len() < 4096 {
		w.kept.Write(p)
	}
	return len(p), nil
}
