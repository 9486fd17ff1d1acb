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
	Runs     map[string]runInfo                `json:"runs"`     // by starting time
	Datasets map[string]map[string]measurement `json:"datasets"` // by dataset, then system
	Ratios   map[string]ratioSet               `json:"ratios"`   // by experiment
}

// A measurement is one system on one dataset. Its times are processor time.
type measurement struct {
	Run         string  `json:"run"`
	Version     string  `json:"version,omitempty"`
	GaveUpAfter float64 `json:"gave_up_after_s,omitempty"`
	Error       string  `json:"error,omitempty"`

	Points       int     `json:"points,omitempty"` // in a pass of single lookups
	SingleNS     samples `json:"single_ns,omitempty"`
	BuildSeconds float64 `json:"build_s,omitempty"`
	JobSeconds   float64 `json:"job_s,omitempty"`
	PeakBytes    int64   `json:"peak_bytes,omitempty"`
	FileBytes    int64   `json:"file_bytes,omitempty"`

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

func (m measurement) summary() string {
	if why := m.absence(); why != "" {
		return why + " " + m.Error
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

// String gives the median and, of several, half their range as a share of it.
func (s samples) String() string {
	if len(s) < 2 || s.median() == 0 {
		return figure(s.median())
	}
	return fmt.Sprintf("%s ±%.0f%%", figure(s.median()), 50*(slices.Max(s)-slices.Min(s))/s.median())
}

// loadResults reads what earlier runs saved at path, if anything.
func loadResults(path string) (*results, error) {
	all := &results{path, map[string]runInfo{}, map[string]map[string]measurement{}, map[string]ratioSet{}}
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

func (all *results) set(dataset, system string, m measurement) {
	if all.Datasets[dataset] == nil {
		all.Datasets[dataset] = map[string]measurement{}
	}
	all.Datasets[dataset][system] = m
}

// save writes the results, less the runs of which no figure is left.
func (all *results) save() error {
	used := map[string]bool{}
	for _, systems := range all.Datasets {
		for _, m := range systems {
			used[m.Run] = true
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
func (all *results) faults(on []datasets.Dataset) error {
	var faults []error
	for _, d := range on {
		for _, p := range peers {
			m := all.Datasets[d.Name][p.name]
			if m.Error != "" {
				faults = append(faults, fmt.Errorf("%s: %s failed: %s", d.Name, p.title, m.Error))
			}
			if p.name == referee && m.DifferingRows > 0 {
				faults = append(faults, fmt.Errorf("%s: plumb and %s disagree on %d of %d points", d.Name, p.title, m.DifferingRows, m.CheckedRows))
			}
		}
	}
	return errors.Join(faults...)
}
