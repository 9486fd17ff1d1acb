//go:build linux

package main

import (
	"bufio"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

func mark(r, g, b uint8, shape draw.GlyphDrawer) draw.GlyphStyle {
	return draw.GlyphStyle{Color: color.RGBA{r, g, b, 255}, Radius: vg.Points(4.5), Shape: shape}
}

// marks are those of lookupColumns, in order.
var marks = []draw.GlyphStyle{
	mark(213, 60, 0, draw.CircleGlyph{}), mark(213, 60, 0, draw.RingGlyph{}),
	mark(0, 114, 178, draw.BoxGlyph{}), mark(0, 158, 115, draw.PyramidGlyph{}), mark(170, 90, 190, draw.CrossGlyph{}),
	mark(190, 140, 0, draw.SquareGlyph{}), mark(70, 70, 70, draw.TriangleGlyph{}),
}

// drawChart plots the time of a lookup and of the whole job, with a row for each dataset.
func drawChart(path string, all *results) error {
	lookups, err := dotPlot(all, "Nanoseconds a point (left is faster)", lookupColumns, marks)
	if err != nil {
		return err
	}
	job, err := dotPlot(all, "Seconds from the map file to a million answers", everyone(jobSeconds), slices.Delete(slices.Clone(marks), 1, 2))
	if err != nil {
		return err
	}
	image := vgimg.NewWith(vgimg.UseWH(11*vg.Inch, 4.5*vg.Inch), vgimg.UseDPI(120))
	whole := draw.New(image)
	const legendWidth, pad = 1.3 * vg.Inch, vg.Inch / 8
	tiles := draw.Tiles{Rows: 1, Cols: 2, PadX: 3 * pad, PadLeft: pad, PadTop: pad, PadBottom: pad, PadRight: legendWidth + pad}
	lookups.Draw(tiles.At(whole, 0, 0))
	job.Draw(tiles.At(whole, 1, 0))
	legend := plot.NewLegend()
	legend.Top, legend.Left, legend.Padding = true, true, vg.Points(5)
	for i, c := range lookupColumns {
		legend.Add(c.title, &plotter.Scatter{GlyphStyle: marks[i]})
	}
	legend.Draw(draw.Crop(whole, whole.Size().X-legendWidth, 0, 0, -4*pad))
	return writeFile(path, func(w *bufio.Writer) error {
		_, err := vgimg.PngCanvas{Canvas: image}.WriteTo(w)
		return err
	})
}

func dotPlot(all *results, title string, columns []column, styles []draw.GlyphStyle) (*plot.Plot, error) {
	p := plot.New()
	p.Title.Text = title
	p.Add(plotter.NewGrid())
	rows := all.Datasets.measured()
	var names, decades plot.ConstantTicks
	for row, d := range rows {
		names = append(names, plot.Tick{Value: float64(-row), Label: d.Name})
	}
	for i, c := range columns {
		var points plotter.XYs
		for row, d := range rows {
			if v := c.metric.pooled(all.Datasets[d.Name][c.system]).median(); v > 0 {
				points = append(points, plotter.XY{X: v, Y: float64(-row)})
			}
		}
		dots, err := plotter.NewScatter(points)
		if err != nil {
			return nil, err
		}
		dots.GlyphStyle = styles[i]
		p.Add(dots)
	}
	if p.X.Min > p.X.Max { // no figures
		p.X.Min, p.X.Max = 1, 1
	}
	low, high := int(math.Floor(math.Log10(p.X.Min))), int(math.Floor(math.Log10(p.X.Max)))+1
	for power := low; power <= high; power++ {
		decades = append(decades, plot.Tick{Value: math.Pow10(power), Label: decadeLabel(power)})
	}
	p.X.Scale, p.X.Tick.Marker, p.X.Min, p.X.Max = plot.LogScale{}, decades, math.Pow10(low), math.Pow10(high)
	p.Y.Tick.Marker, p.Y.Min, p.Y.Max = names, 0.5-float64(len(rows)), 0.5
	return p, nil
}

func decadeLabel(power int) string {
	switch {
	case power >= 6:
		return grouped(int(math.Pow10(power-6))) + "M"
	case power >= 3:
		return grouped(int(math.Pow10(power-3))) + "k"
	}
	return strconv.FormatFloat(math.Pow10(power), 'f', -1, 64)
}
