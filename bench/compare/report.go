//go:build linux

package main

import (
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/plumb/plumb/bench/datasets"
)

// A metric is one figure of a measurement, of which less is better. It is nil where it does not apply.
type metric func(measurement) samples

func singleNS(m measurement) samples     { return m.SingleNS }
func batchNS(m measurement) samples      { return m.BatchNS }
func buildSeconds(m measurement) samples { return once(m.BuildSeconds) }
func jobSeconds(m measurement) samples   { return once(m.JobSeconds) }
func peakMiB(m measurement) samples      { return once(mebibytes(m.PeakBytes)) }
func cachedMiB(m measurement) samples    { return once(mebibytes(m.CachedPeakBytes)) }
func fileMiB(m measurement) samples      { return once(mebibytes(m.FileBytes)) }
func mapMiB(m measurement) samples       { return once(mebibytes(m.MapBytes)) }

func warmMicroseconds(m measurement) samples { return m.SingleNS.times(1e-3) }
func coldMicroseconds(m measurement) samples { return m.ColdNS.times(1e-3) }
func readKB(m measurement) samples           { return m.ReadBytes.times(1e-3) }
func coldDiskKB(m measurement) samples       { return m.ColdDiskBytes.times(1e-3) }

// pooled returns the samples of all the -runs.
func (of metric) pooled(m measurement) (all samples) {
	for _, run := range m.runs() {
		all = append(all, of(run)...)
	}
	return all
}

func once(v float64) samples {
	if v == 0 {
		return nil
	}
	return samples{v}
}

func mebibytes(bytes int64) float64 { return float64(bytes) / (1 << 20) }

// A column is one metric of one system.
type column struct {
	title, system string
	metric        metric
}

func peerColumns(of metric) (columns []column) {
	for _, p := range peers {
		columns = append(columns, column{p.title, p.name, of})
	}
	return columns
}

func everyone(of metric) []column {
	return append([]column{{"plumb", plumbName, of}}, peerColumns(of)...)
}

// storeColumns gives a time and then a count of bytes for each system that keeps a file.
func storeColumns(time metric, timeUnit string, bytes metric, bytesUnit string) (columns []column) {
	add := func(of metric, unit string) {
		for _, c := range everyone(of) {
			if storeMakers[c.system] != nil {
				columns = append(columns, column{c.title + ", " + unit, c.system, of})
			}
		}
	}
	add(time, timeUnit)
	add(bytes, bytesUnit)
	return columns
}

var lookupColumns = append([]column{{"plumb, batch", plumbName, batchNS}, {"plumb, single", plumbName, singleNS}}, peerColumns(singleNS)...)

// writeReport rewrites the marked parts of performance.md, and draws the chart.
func writeReport(dir string, all *results) error {
	path := filepath.Join(dir, "performance.md")
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	page, err := fillMarkers(string(text), all.sections())
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if len(all.Datasets.measured()) > 0 {
		if err := drawChart(filepath.Join(dir, "performance.png"), all); err != nil {
			return err
		}
	}
	return os.WriteFile(path, []byte(page), 0o644)
}

// fillMarkers puts each section between its two marker comments, and keeps the rest of the page.
func fillMarkers(page string, sections map[string]string) (string, error) {
	for _, name := range slices.Sorted(maps.Keys(sections)) {
		begin, end := "<!-- begin "+name+" -->", "<!-- end "+name+" -->"
		before, rest, _ := strings.Cut(page, begin)
		_, after, found := strings.Cut(rest, end)
		if !found {
			return "", fmt.Errorf("no %s followed by %s", begin, end)
		}
		page = before + begin + "\n\n" + sections[name] + "\n" + end + after
	}
	return page, nil
}

func (all *results) sections() map[string]string {
	return map[string]string{
		"lookups":         all.Datasets.metricTable(lookupColumns),
		"speedups":        all.Datasets.speedupTable(contests[:headlineContests]),
		"build":           all.Datasets.metricTable(everyone(buildSeconds)),
		"job":             all.Datasets.metricTable(everyone(jobSeconds)),
		"memory":          all.Datasets.metricTable(slices.Insert(everyone(peakMiB), 1, column{"plumb, all cached", plumbName, cachedMiB})),
		"files":           all.Datasets.metricTable([]column{{"GeoJSON", plumbName, mapMiB}, {"plumb", plumbName, fileMiB}, {"SQLite", "sqlite", fileMiB}, {"PostGIS", "postgis", fileMiB}}),
		"larger-speedups": all.Larger.speedupTable(largerContests[:headlineLargerContests]),
		"larger-warm":     all.Larger.metricTable(storeColumns(warmMicroseconds, "µs", readKB, "KB read")),
		"larger-cold":     all.Larger.coldTable(),
		"losses":          all.losses(),
		"agreement":       all.Datasets.agreementTable(),
		"ratios":          all.ratioTable(),
		"datasets":        all.datasetTable(),
		"machine":         all.machine(),
	}
}

// measured lists the datasets that have figures.
func (c comparison) measured() []datasets.Dataset {
	return slices.DeleteFunc(slices.Clone(datasets.All), func(d datasets.Dataset) bool { return c[d.Name] == nil })
}

// datasetRows makes a table with a row of figures for each measured dataset.
func (compared comparison) datasetRows(columns []column, cell func(column, measurement) string) string {
	head := []string{"Dataset"}
	for _, c := range columns {
		head = append(head, c.title)
	}
	var rows [][]string
	for _, d := range compared.measured() {
		row := []string{d.Name}
		for _, c := range columns {
			m := compared[d.Name][c.system]
			text := m.absence()
			if text == "" {
				text = cell(c, m)
			}
			row = append(row, text)
		}
		rows = append(rows, row)
	}
	return table(head, 1, rows)
}

func (compared comparison) metricTable(columns []column) string {
	return compared.datasetRows(columns, func(c column, m measurement) string { return c.metric.pooled(m).String() })
}

func (compared comparison) coldTable() string {
	return compared.datasetRows(storeColumns(coldMicroseconds, "µs", coldDiskKB, "KB from disk"), func(c column, m measurement) string {
		if values := c.metric.pooled(m); len(values) > 0 {
			return values.String()
		}
		return m.notCold()
	})
}

func (compared comparison) agreementTable() string {
	return compared.datasetRows(peerColumns(nil), func(_ column, m measurement) string {
		return grouped(m.DifferingRows) + " of " + grouped(m.CheckedRows)
	})
}

func (all *results) ratioTable() string {
	var rows [][]string
	for _, e := range experiments {
		set := all.Ratios[e.name]
		for _, r := range set.Ratios {
			rows = append(rows, append([]string{"`" + e.name + "`", set.Dataset}, r.cells()...))
		}
	}
	return table([]string{"`-ratios`", "Dataset", "What", "First", "Second", "Ratio"}, 3, rows)
}

func (all *results) datasetTable() string {
	var rows [][]string
	for _, d := range all.Datasets.measured() {
		m := all.Datasets[d.Name][plumbName]
		rows = append(rows, []string{d.Name, d.What, d.Credit, grouped(m.Features), grouped(m.Vertices)})
	}
	return table([]string{"Dataset", "What", "Source", "Features", "Vertices"}, 3, rows)
}

func (all *results) machine() string {
	var rows [][]string
	for _, run := range slices.Sorted(maps.Keys(all.Runs)) {
		info := all.Runs[run]
		software := []string{info.Software}
		for _, p := range peers {
			for _, systems := range all.Datasets {
				if m := systems[p.name]; m.Run == run && m.Version != "" {
					software = append(software, p.title+" "+m.Version)
					break
				}
			}
		}
		rows = append(rows, []string{run, info.Hardware, strings.Join(software, "; "), "`" + info.Flags + "`"})
	}
	return table([]string{"Run", "Hardware", "Versions", "Limits"}, 4, rows)
}

const unmeasured = "Not measured.\n"

// table makes a Markdown table whose first textColumns are set left, and the rest right.
func table(head []string, textColumns int, rows [][]string) string {
	if len(rows) == 0 {
		return unmeasured
	}
	rule := slices.Concat(slices.Repeat([]string{"---"}, textColumns), slices.Repeat([]string{"--:"}, len(head)-textColumns))
	var text strings.Builder
	for _, row := range append([][]string{head, rule}, rows...) {
		text.WriteString("| " + strings.Join(row, " | ") + " |\n")
	}
	return text.String()
}

// figure writes v with three significant digits, or as a whole number if it has more.
func figure(v float64) string {
	if v >= 99.95 || v == 0 {
		return grouped(int(math.Round(v)))
	}
	return fmt.Sprintf("%#.3g", v)
}

// grouped writes n with commas between thousands.
func grouped(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", grouped(n/1000), n%1000)
}
