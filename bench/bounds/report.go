package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const preface = `# The bounds, measured

Written by ` + "`go run -C bench ./bounds`" + `, from [bounds.json](bounds.json). [paper.md](paper.md) says what the figures show.

All costs are block I/Os. One I/O is one read or write of up to B × 64 bytes, and a longer one counts
for each block. Scratch files count too. Memory is a twentieth of N × 64 bytes, or 64 blocks if that is more.
B is 1,024 and ε is 1/2, unless a table says otherwise. A dash stands for a run that was left out, since it takes hours.
Where the updates were left out, so were the queries amid them.

| Column | Method |
| --- | --- |
| f, h | The fan-out, and the interval tree's greatest height |
| Update | Each of 1.25 N random updates, half of them deletes. Splits, the rebuilds that they cause and the final flush are included |
| Unbuffered | Each of 2,000 such updates to the same tree with its buffers off, before the others |
| Insert | Each of N/2 inserts, after the mixed updates. For "sorted" it is the growth from empty |
| Delete | Each delete of two thirds of the segments, after those. This includes a global rebuild, which only a map that shrinks or wanders needs |
| Build | For each B segments. For "sorted" it is the growth from empty |
| Bytes ÷ N | The size of the file, free space included: as built, and after the mixed updates |
| Mean, worst | Reads with nothing cached. Rounds of 1,000 rays, each answer checked: after the build, and amid the updates. The mean is that of the dearest round |
| Without the rule | Rounds of 200 such rays at the same moments, with the rule of two pointers taken out, so that they go by bounds alone |

| Input | Segments, in slanted bands that keep them from crossing |
| --- | --- |
| short | Of mean width 1/√N, like the edges of an even mesh |
| long | With both ends anywhere, so they fill the multislab structures |
| few x | With all ends on eight lines. Half of the rays run along those lines |
| sorted | Short ones, inserted from left to right into an empty index |
| dead run | All crossing one line. A fifth of them, neighbours, are deleted, and one round of rays starts at the bottom of the gap |
| chevrons | Nested chevrons with their tips on one line, each with a long rising arm and a short falling one. No trapezoid fits a group of them |
`

// A column shows a dash for a value of 0.
type column struct {
	head, format string
	value        func(result) float64
}

func (r result) logB() float64 { return math.Log(float64(r.N)) / math.Log(float64(r.B)) }

var (
	size       = column{"N", "10^%.0f", func(r result) float64 { return math.Log10(float64(r.N)) }}
	block      = column{"B", "%.0f", func(r result) float64 { return float64(r.B) }}
	epsilon    = column{"ε", "%.1f", func(r result) float64 { return r.Epsilon }}
	fanOut     = column{"f", "%.0f", func(r result) float64 { return float64(r.FanOut) }}
	height     = column{"h", "%.0f", func(r result) float64 { return float64(r.Height) }}
	update     = column{"Update", "%.3f", func(r result) float64 { return r.Update }}
	unbuffered = column{"Unbuffered", "%.1f", func(r result) float64 { return r.Unbuffered }}
	inserts    = column{"Insert", "%.3f", func(r result) float64 { return r.Insert }}
	deletes    = column{"Delete", "%.3f", func(r result) float64 { return r.Delete }}
	build      = column{"Build", "%.1f", func(r result) float64 { return r.Build }}
	bytesBuilt = column{"Bytes ÷ N, built", "%.0f", func(r result) float64 { return r.BytesBuilt }}
	bytesEnd   = column{"Bytes ÷ N, updated", "%.0f", func(r result) float64 { return r.BytesEnd }}

	logB          = column{"log_B N", "%.2f", result.logB}
	logBSquared   = column{"(log_B N)²", "%.2f", func(r result) float64 { return r.logB() * r.logB() }}
	mean          = column{"Mean", "%.1f", func(r result) float64 { return r.Query.Mean }}
	worst         = column{"Worst", "%.0f", func(r result) float64 { return float64(r.Query.Worst) }}
	overLog       = column{"Worst ÷ log_B N", "%.1f", func(r result) float64 { return worst.value(r) / r.logB() }}
	overSquare    = column{"Worst ÷ (log_B N)²", "%.1f", func(r result) float64 { return worst.value(r) / logBSquared.value(r) }}
	unguidedMean  = column{"Without the rule, mean", "%.1f", func(r result) float64 { return r.Unguided.Mean }}
	unguidedWorst = column{"Without the rule, worst", "%.0f", func(r result) float64 { return float64(r.Unguided.Worst) }}
)

func table(title string, results []result, columns ...column) string {
	var text strings.Builder
	fmt.Fprintf(&text, "\n## %s\n\n| Input |", title)
	for _, c := range columns {
		fmt.Fprintf(&text, " %s |", c.head)
	}
	fmt.Fprintf(&text, "\n| --- |%s\n", strings.Repeat(" --: |", len(columns)))
	for _, r := range results {
		fmt.Fprintf(&text, "| %s |", r.Input)
		for _, c := range columns {
			if v := c.value(r); v == 0 {
				text.WriteString(" – |")
			} else {
				fmt.Fprintf(&text, " "+c.format+" |", v)
			}
		}
		text.WriteString("\n")
	}
	return text.String()
}

func report(dir string, results []result) error {
	place := func(r result) int { return slices.IndexFunc(inputs, func(in input) bool { return in.name == r.Input }) }
	slices.SortFunc(results, func(a, b result) int {
		return cmp.Or(place(a)-place(b), cmp.Compare(a.N, b.N), a.B-b.B, cmp.Compare(a.Epsilon, b.Epsilon))
	})
	var byN, byB, byEpsilon []result
	for _, r := range results {
		isShaped := r.N == shapeN && r.Input == inputs[0].name
		if r.B == defaultB && r.Epsilon == defaultEpsilon {
			byN = append(byN, r)
		}
		if isShaped && r.Epsilon == defaultEpsilon {
			byB = append(byB, r)
		}
		if isShaped && r.B == defaultB {
			byEpsilon = append(byEpsilon, r)
		}
	}
	shaped := []column{size, block, epsilon, fanOut, height, update, unbuffered, inserts, deletes, mean, worst, overSquare, bytesBuilt}
	text := preface +
		table("Updates and space against N", byN, size, height, update, unbuffered, inserts, deletes, build, bytesBuilt, bytesEnd) +
		table("Queries against N", byN, size, logB, logBSquared, mean, worst, overLog, overSquare, unguidedMean, unguidedWorst) +
		table("Against B", byB, shaped...) + table("Against ε", byEpsilon, shaped...)
	if err := os.WriteFile(filepath.Join(dir, "bounds.md"), []byte(text), 0o666); err != nil {
		return err
	}
	return drawPlots(dir, byN, byB, byEpsilon)
}

func drawPlots(dir string, byN, byB, byEpsilon []result) error {
	n, b, e := axis{"N", func(r result) float64 { return float64(r.N) }, true}, axis{"B", block.value, true}, axis{"ε", epsilon.value, false}
	updates := []axis{{"I/Os an update (dashed: buffers off)", update.value, true}, {"", unbuffered.value, true}}
	queries := []axis{{"Reads a query: worst (dashed: mean)", worst.value, false}, {"", mean.value, false}}
	// Queries are cheaper before any update, so the runs that had none would bend those lines down.
	whole := slices.DeleteFunc(slices.Clone(byN), func(r result) bool { return r.Update == 0 })
	err := drawPanels(filepath.Join(dir, "bounds-n.png"), []panel{
		{byN, n, updates}, {whole, n, []axis{{"Worst reads a query (dashed: without the rule)", worst.value, true}, {"", unguidedWorst.value, true}}},
		{whole, n, []axis{{overSquare.head, overSquare.value, false}}}, {byN, n, []axis{{bytesBuilt.head, bytesBuilt.value, false}}},
	})
	if err != nil {
		return err
	}
	return drawPanels(filepath.Join(dir, "bounds-b.png"), []panel{{byB, b, updates}, {byB, b, queries}, {byEpsilon, e, updates}, {byEpsilon, e, queries}})
}
