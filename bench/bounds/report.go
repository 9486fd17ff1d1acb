package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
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

const tableHead = `| Input | N | B | ε | f | h | Update | Unbuffered | Insert | Delete | Query, mean | Query, worst | Worst ÷ h² | Build | Bytes ÷ N, built | Bytes ÷ N, updated |
| --- | --: | --: | --: | --: | --: | --: | --: | --: | --: | --: | --: | --: | --: | --: | --: |
`

func (r result) worstOverSquare() float64 { return float64(r.queryWorst) / float64(r.height*r.height) }

func (r result) row() string {
	apart := "– | –"
	if r.apart {
		apart = fmt.Sprintf("%.3f | %.3f", r.insert, r.delete)
	}
	return fmt.Sprintf("| %s | 10^%.0f | %d | %.1f | %d | %d | %.3f | %.1f | %s | %.1f | %d | %.2f | %.1f | %.0f | %.0f |",
		r.name, math.Log10(float64(r.n)), r.b, r.epsilon, r.fanOut, r.height, r.update, r.unbuffered, apart,
		r.queryMean, r.queryWorst, r.worstOverSquare(), r.build, r.bytesBuilt, r.bytesEnd)
}

// recorded reads a trial's row back from the tables.
func (t trial) recorded(dir string) (result, error) {
	text, err := os.ReadFile(filepath.Join(dir, "bounds.md"))
	if err != nil {
		return result{}, err
	}
	r := result{trial: t}
	_, row, _ := strings.Cut(string(text), fmt.Sprintf("| %s | 10^%.0f | %d | %.1f |", t.name, math.Log10(float64(t.n)), t.b, t.epsilon))
	var derived float64
	_, err = fmt.Sscan(strings.ReplaceAll(row, "|", " "), &r.fanOut, &r.height, &r.update, &r.unbuffered, &r.insert, &r.delete,
		&r.queryMean, &r.queryWorst, &derived, &r.build, &r.bytesBuilt, &r.bytesEnd)
	if err != nil {
		return r, fmt.Errorf("bounds.md has no row for %d %s segments: %w", t.n, t.name, err)
	}
	return r, nil
}

const preface = `# The bounds, measured

Written by ` + "`go run -C bench ./bounds`" + `. [paper.md](paper.md) says what the figures show.

All costs are block I/Os. One I/O is one read or write of up to B × 64 bytes, and a longer one counts
for each block. Scratch files count too. Memory is a twentieth of N × 64 bytes, or 64 blocks if that is more.

| Column | Method |
| --- | --- |
| f, h | The fan-out, and the interval tree's greatest height |
| Update | Each of 1.25 N random updates, half of them deletes. Splits, one global rebuild and the final flush are included |
| Unbuffered | Each of 2,000 such updates to the same tree with its buffers off, before the others |
| Insert, Delete | Each of N/2 of one kind, after the mixed updates. For "sorted", Insert is the growth from empty |
| Query | Reads with nothing cached. Rounds of 1,000 rays, each answer checked: after the build, and amid the updates. The mean is that of the dearest round |
| | Above N = %d (` + "`-cap`" + `), inputs other than "short" get only the updates of that N. Those end before the global rebuild, so each delete is charged its share of a scan and of the measured build |
| Build | For each B segments. For "sorted" it is the growth from empty |
| Bytes ÷ N | The size of the file. "Updated" includes the free space that a global rebuild leaves |

| Input | Segments, in slanted bands that keep them from crossing |
| --- | --- |
| short | Of mean width 1/√N, like the edges of an even mesh |
| long | With both ends anywhere, so they fill the multislab structures |
| few x | With all ends on eight lines. Half of the rays run along those lines |
| sorted | Short ones, inserted from left to right into an empty index |
| dead run | All crossing one line. A fifth of them, neighbours, are deleted, and one round of rays starts at the bottom of the gap |
`

func report(dir string, byN, byB, byEpsilon []result) error {
	var text strings.Builder
	fmt.Fprintf(&text, preface, *capped)
	for i, section := range [][]result{byN, byB, byEpsilon} {
		fmt.Fprintf(&text, "\n## Against %s\n\n%s", []string{"N", "B", "ε"}[i], tableHead)
		for _, r := range section {
			fmt.Fprintln(&text, r.row())
		}
	}
	if err := os.WriteFile(filepath.Join(dir, "bounds.md"), []byte(text.String()), 0o666); err != nil {
		return err
	}
	n := axis{"N", func(r result) float64 { return float64(r.n) }, true}
	b := axis{"B", func(r result) float64 { return float64(r.b) }, true}
	epsilon := axis{"ε", func(r result) float64 { return r.epsilon }, false}
	update := axis{"I/Os an update (dashed: buffers off)", func(r result) float64 { return r.update }, true}
	unbuffered := axis{"", func(r result) float64 { return r.unbuffered }, true}
	worst := axis{"Reads a query: worst (dashed: mean)", func(r result) float64 { return float64(r.queryWorst) }, false}
	mean := axis{"", func(r result) float64 { return r.queryMean }, false}
	err := drawPanels(filepath.Join(dir, "bounds-n.png"), []panel{
		{byN, n, []axis{update, unbuffered}}, {byN, n, []axis{worst, mean}},
		{byN, n, []axis{{"Worst reads ÷ height²", result.worstOverSquare, false}}},
		{byN, n, []axis{{"Bytes ÷ N, as built", func(r result) float64 { return r.bytesBuilt }, false}}},
	})
	if err != nil {
		return err
	}
	return drawPanels(filepath.Join(dir, "bounds-b.png"), []panel{
		{byB, b, []axis{update, unbuffered}}, {byB, b, []axis{worst, mean}},
		{byEpsilon, epsilon, []axis{update, unbuffered}}, {byEpsilon, epsilon, []axis{worst, mean}},
	})
}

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
	p.Title.Text, p.X.Label.Text, p.Legend.Top = pn.ys[0].label, pn.x.label, true
	p.Add(plotter.NewGrid())
	var ticks plot.ConstantTicks
	for i, in := range inputs {
		for dashed, y := range pn.ys {
			var points plotter.XYs
			for _, r := range pn.results {
				if r.name == in.name {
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
		p, err := pn.plot(i == 2 && len(pn.ys) == 1)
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
