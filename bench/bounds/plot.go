package main

import (
	"os"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

type axis struct {
	label string
	value func(result) float64
	log   bool
}

// A panel has, for each input, a solid line for its first y and a dashed one for its second.
type panel struct {
	results []result
	x       axis
	ys      []axis
}

func (pn panel) plot(legend bool) (*plot.Plot, error) {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Legend.Top, p.Legend.Left = pn.ys[0].label, pn.x.label, true, true
	p.Add(plotter.NewGrid())
	var ticks plot.ConstantTicks
	for i, in := range inputs {
		for dashed, y := range pn.ys {
			var points plotter.XYs
			for _, r := range pn.results {
				if r.Input == in.name && y.value(r) > 0 {
					points = append(points, plotter.XY{X: pn.x.value(r), Y: y.value(r)})
					ticks = append(ticks, plot.Tick{Value: pn.x.value(r), Label: strconv.FormatFloat(pn.x.value(r), 'g', 4, 64)})
				}
			}
			if len(points) == 0 {
				continue
			}
			line, marks, err := plotter.NewLinePoints(points)
			if err != nil {
				return nil, err
			}
			line.Color, line.Width, line.Dashes = plotutil.DarkColors[i], vg.Points(1.5), plotutil.Dashes(dashed)
			marks.Color, marks.Shape = line.Color, plotutil.Shape(i)
			if p.Add(line, marks); legend && dashed == 0 {
				p.Legend.Add(in.name, line, marks)
			}
		}
	}
	if len(ticks) == 0 {
		return p, nil
	}
	slices.SortFunc(ticks, func(a, b plot.Tick) int { return strings.Compare(a.Label, b.Label) })
	if p.X.Tick.Marker = slices.Compact(ticks); pn.x.log {
		p.X.Scale = plot.LogScale{}
	}
	if pn.ys[0].log {
		p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
	} else {
		p.Y.Min = 0
	}
	return p, nil
}

// drawPanels draws four panels, two by two.
func drawPanels(path string, panels []panel) error {
	plots := [][]*plot.Plot{nil, nil}
	for i, pn := range panels {
		p, err := pn.plot(i == 1 && pn.ys[0].log)
		if err != nil {
			return err
		}
		plots[i/2] = append(plots[i/2], p)
	}
	image, pad := vgimg.New(24*vg.Centimeter, 17*vg.Centimeter), 4*vg.Millimeter
	tiles := draw.Tiles{Rows: 2, Cols: 2, PadX: 2 * pad, PadY: pad, PadTop: pad, PadBottom: pad, PadLeft: pad, PadRight: pad}
	for i, row := range plot.Align(plots, tiles, draw.New(image)) {
		for j, canvas := range row {
			plots[i][j].Draw(canvas)
		}
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	if _, err := (vgimg.PngCanvas{Canvas: image}).WriteTo(file); err != nil {
		file.Close()
		return err
	}
	return file.Close()
}
