//go:build linux

package main

import (
	"cmp"
	"fmt"
	"slices"
)

// A contest sets a metric of plumb against one of the peers.
type contest struct {
	title, unit string
	own, theirs metric
}

// contests starts with the headlineContests.
var contests = []contest{
	{"Batch", "ns", batchNS, singleNS},
	{"Single", "ns", singleNS, singleNS},
	{"Whole job", "s", jobSeconds, jobSeconds},
	{"Load and build", "s", buildSeconds, buildSeconds},
	{"Peak memory", "MiB", peakMiB, peakMiB},
	{"File size", "MiB", fileMiB, fileMiB},
}

const headlineContests = 3

// largerContests are those in a small cache. They start with the headlineLargerContests.
var largerContests = []contest{
	{"Larger than memory, warm", "µs", warmMicroseconds, warmMicroseconds},
	{"Larger than memory, cold", "µs", coldMicroseconds, coldMicroseconds},
	{"Larger than memory, bytes read", "KB", readKB, readKB},
	{"Larger than memory, bytes from disk", "KB", coldDiskKB, coldDiskKB},
}

const headlineLargerContests = 2

// A standing is plumb's figure and the best peer's, in one run.
type standing struct {
	own, best float64
	rival     string
}

func (s standing) speedup() float64 { return s.best / s.own }

// standings returns those of the runs in which plumb and a peer have a figure, worst first.
// A peer with no figure of its own in a run stands with that of its first.
func (c contest) standings(systems map[string]measurement) (all []standing) {
	for run, own := range systems[plumbName].runs() {
		s := standing{own: c.own(own).median()}
		for _, p := range peers {
			m := systems[p.name]
			if runs := m.runs(); run < len(runs) && c.theirs(runs[run]) != nil {
				m = runs[run]
			}
			if v := c.theirs(m).median(); v > 0 && (s.rival == "" || v < s.best) {
				s.best, s.rival = v, p.title
			}
		}
		if s.own > 0 && s.rival != "" {
			all = append(all, s)
		}
	}
	slices.SortFunc(all, func(a, b standing) int { return cmp.Compare(a.speedup(), b.speedup()) })
	return all
}

// contenders returns the peers that came near enough to the best peer, in the first run of
// some contest, to be the best in another run.
func contenders(among []peer, systems map[string]measurement, in []contest) []peer {
	const near = 1.5
	return slices.DeleteFunc(slices.Clone(among), func(p peer) bool {
		return !slices.ContainsFunc(in, func(c contest) bool {
			v := c.theirs(systems[p.name]).median()
			return v > 0 && !slices.ContainsFunc(among, func(q peer) bool {
				other := c.theirs(systems[q.name]).median()
				return other > 0 && near*other < v
			})
		})
	})
}

// speedupTable quotes the worst run of each contest, and in brackets the best.
func (compared comparison) speedupTable(contests []contest) string {
	head := []string{"Dataset"}
	for _, c := range contests {
		head = append(head, c.title)
	}
	var rows [][]string
	for _, d := range compared.measured() {
		row := []string{d.Name}
		for _, c := range contests {
			cell := "no figure"
			runs := c.standings(compared[d.Name])
			if len(runs) > 0 {
				cell = fmt.Sprintf("%s× %s", figure(runs[0].speedup()), runs[0].rival)
			}
			if len(runs) > 1 {
				cell += fmt.Sprintf(" (to %s×)", figure(runs[len(runs)-1].speedup()))
			}
			row = append(row, cell)
		}
		rows = append(rows, row)
	}
	return table(head, 1, rows)
}

// losses lists every contest in whose worst run some peer beats plumb.
func (all *results) losses() string {
	rows := append(all.Datasets.losses(contests), all.Larger.losses(largerContests)...)
	if len(rows) == 0 && len(all.Datasets)+len(all.Larger) > 0 {
		return "No peer that finished beat plumb in any of these tables.\n"
	}
	return table([]string{"In", "Dataset", "Best peer", "Its figure", "plumb's", "plumb ÷ peer"}, 3, rows)
}

func (compared comparison) losses(contests []contest) (rows [][]string) {
	for _, c := range contests {
		for _, d := range compared.measured() {
			if runs := c.standings(compared[d.Name]); len(runs) > 0 && runs[0].speedup() < 1 {
				s := runs[0]
				rows = append(rows, []string{c.title, d.Name, s.rival, figure(s.best) + " " + c.unit, figure(s.own) + " " + c.unit, fmt.Sprintf("%.2f", s.own/s.best)})
			}
		}
	}
	return rows
}
