//go:build linux

package main

import "fmt"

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

// standing returns plumb's figure, and the best peer's with its title, which is empty if no peer has one.
func (c contest) standing(systems map[string]measurement) (own, best float64, rival string) {
	for _, p := range peers {
		if v := c.theirs(systems[p.name]).median(); v > 0 && (rival == "" || v < best) {
			best, rival = v, p.title
		}
	}
	return c.own(systems[plumbName]).median(), best, rival
}

func (all *results) speedupTable() string {
	head := []string{"Dataset"}
	for _, c := range contests[:headlineContests] {
		head = append(head, c.title)
	}
	var rows [][]string
	for _, d := range all.measured() {
		row := []string{d.Name}
		for _, c := range contests[:headlineContests] {
			cell := "no peer"
			if own, best, rival := c.standing(all.Datasets[d.Name]); rival != "" {
				cell = fmt.Sprintf("%s× %s", figure(best/own), rival)
			}
			row = append(row, cell)
		}
		rows = append(rows, row)
	}
	return table(head, 1, rows)
}

// losses lists every contest in which some peer beats plumb.
func (all *results) losses() string {
	var rows [][]string
	for _, c := range contests {
		for _, d := range all.measured() {
			if own, best, rival := c.standing(all.Datasets[d.Name]); rival != "" && best < own {
				rows = append(rows, []string{c.title, d.Name, rival, figure(best) + " " + c.unit, figure(own) + " " + c.unit, fmt.Sprintf("%.2f", own/best)})
			}
		}
	}
	if len(rows) == 0 && len(all.measured()) > 0 {
		return "No peer that finished beat plumb in any of these tables.\n"
	}
	return table([]string{"In", "Dataset", "Best peer", "Its figure", "plumb's", "plumb ÷ peer"}, 3, rows)
}
