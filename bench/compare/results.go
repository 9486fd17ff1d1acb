//go:build linux

package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"

	"github.com/plumb/plumb/bench/datasets"
)

// results holds the latest figures of every part, from this run or from earlier ones.
type results struct {
	path     string
	Runs     map[string]runInfo  `json:"runs"`     // by starting time
	Datasets comparison          `json:"datasets"` // with all cached
	Larger   comparison          `json:"larger_than_memory"`
	Ratios   map[string]ratioSet `json:"ratios"` // by experiment
}

// A comparison holds measurements by dataset, then system.
type comparison map[string]map[string]measurement

// A measurement is one system on one dataset. Its times are processor time, but for ColdNS.
type measurement struct {
	Run         string  `json:"run,omitempty"`
	Version     string  `json:"version,omitempty"`
	GaveUpAfter float64 `json:"gave_up_after_s,omitempty"`
	Error       string  `json:"error,omitempty"`

	Points       int     `json:"points,omitempty"` // in a pass of single lookups
	SingleNS     samples `json:"single_ns,omitempty"`
	BuildSeconds float64 `json:"build_s,omitempty"`
	JobSeconds   float64 `json:"job_s,omitempty"`
	PeakBytes    int64   `json:"peak_bytes,omitempty"`
	FileBytes    int64   `json:"file_bytes,omitempty"`

	// Repeats are the later of the -runs. A peer that was far behind has none.
	Repeats []measurement `json:"repeats,omitempty"`

	// Of the comparison in a small cache only.
	ReadBytes     samples `json:"read_bytes,omitempty"`
	ColdPoints    int     `json:"cold_points,omitempty"`
	ColdNS        samples `json:"cold_ns,omitempty"`
	ColdDiskBytes samples `json:"cold_disk_bytes,omitempty"`
	StayedCached  float64 `json:"stayed_cached,omitempty"` // the share of the files that eviction left, if too large for a cold figure

	// Of peers only.
	CheckedRows   int `json:"checked_rows,omitempty"`
	DifferingRows int `json:"differing_rows,omitempty"`

	// Of plumb only.
	BatchNS         samples `json:"batch_ns,omitempty"`
	CachedPeakBytes int64   `json:"cached_peak_bytes,omitempty"`
	MapBytes        int64   `json:"map_bytes,omitempty"`
	Features        int     `json:"features,omitempty"`
	Vertices        int     `json:"vertices,omitempty"`
}

// absence says why there are no figures, or is empty if there are some.
func (m measurement) absence() string {
	switch {
	case m.GaveUpAfter > 0:
		return fmt.Sprintf("gave up after %g s", m.GaveUpAfter)
	case m.Error != "":
		return "failed"
	case len(m.SingleNS) == 0:
		return "not run"
	}
	return ""
}

// notCold says why there are no cold figures, or is empty.
func (m measurement) notCold() string {
	if m.StayedCached == 0 {
		return ""
	}
	return fmt.Sprintf("not cold: the file system kept %.0f%%", 100*m.StayedCached)
}

// runs returns the measurement of each of the -runs.
func (m measurement) runs() []measurement { return append([]measurement{m}, m.Repeats...) }

func (m measurement) summary() string {
	if why := m.absence(); why != "" {
		return why + " " + m.Error
	}
	if m.ReadBytes != nil {
		return fmt.Sprintf("warm %s ns, %s bytes; cold %s ns, %s bytes %s", m.SingleNS, m.ReadBytes, m.ColdNS, m.ColdDiskBytes, m.notCold())
	}
	text := fmt.Sprintf("job %s s, single %s ns", figure(m.JobSeconds), m.SingleNS)
	if m.BatchNS != nil {
		return fmt.Sprintf("%s, batch %s ns", text, m.BatchNS)
	}
	return fmt.Sprintf("%s, %d of %d rows differ", text, m.DifferingRows, m.CheckedRows)
}

// samples are repeated measurements of one thing.
type samples []float64

func (s samples) median() float64 {
	if len(s) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(s))[len(s)/2]
}

func (s samples) times(factor float64) (scaled samples) {
	for _, v := range s {
		scaled = append(scaled, v*factor)
	}
	return scaled
}

// String gives the median and, of several, half their range as a share of it.
func (s samples) String() string {
	if len(s) < 2 || s.median() == 0 {
		return figure(s.median())
	}
	return fmt.Sprintf("%s ±%.0f%%", figure(s.median()), 50*(slices.Max(s)-slices.Min(s))/s.median())
}

// loadResults reads what earlier runs saved at path, if anything.
func loadResults(path string) (*results, error) {
	all := &results{path, map[string]runInfo{}, comparison{}, comparison{}, map[string]ratioSet{}}
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return all, nil
	}
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(text, all); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return all, nil
}

// set records a measurement. That of the first run replaces all that was known of the system.
func (c comparison) set(dataset, system string, run int, m measurement) {
	if c[dataset] == nil {
		c[dataset] = map[string]measurement{}
	}
	if run > 0 {
		first := c[dataset][system]
		first.Repeats = append(first.Repeats, m)
		m = first
	}
	c[dataset][system] = m
}

// save writes the results, less the runs of which no figure is left.
func (all *results) save() error {
	used := map[string]bool{}
	for _, c := range []comparison{all.Datasets, all.Larger} {
		for _, systems := range c {
			for _, m := range systems {
				used[m.Run] = true
			}
		}
	}
	for _, set := range all.Ratios {
		used[set.Run] = true
	}
	maps.DeleteFunc(all.Runs, func(run string, _ runInfo) bool { return !used[run] })
	text, err := json.MarshalIndent(all, "", " ")
	if err != nil {
		return err
	}
	return os.WriteFile(all.path, append(text, '\n'), 0o644)
}

// faults names the peers that failed on these datasets, and any disagreement with the referee.
func (c comparison) faults(on []datasets.Dataset) error {
	var faults []error
	for _, d := range on {
		for _, p := range peers {
			for _, m := range c[d.Name][p.name].runs() {
				if m.Error != "" {
					faults = append(faults, fmt.Errorf("%s: %s failed: %s", d.Name, p.title, m.Error))
				}
				if p.name == referee && m.DifferingRows > 0 {
					faults = append(faults, fmt.Errorf("%s: plumb and %s disagree on %d of %d points", d.Name, p.title, m.DifferingRows, m.CheckedRows))
				}
			}
		}
	}
	return errors.Join(faults...)
}
