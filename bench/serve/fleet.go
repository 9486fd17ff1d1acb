package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"
)

// levelWithin is how much memory and the file may grow from the middle third of a fleet's run to the last.
const levelWithin = 1.1

// A fleet is the load of a geofence service: lookups as fast as they are answered, among many
// fences that are moved at a steady rate.
type fleet struct {
	*trial
	fences, changesPerSecond int
	duration                 time.Duration

	mu      sync.Mutex // guards the changes since the last sample
	latency []float64  // of each that succeeded, in milliseconds
	failed  int
}

// A sample is one stretch of the run.
type sample struct {
	Seconds          float64 `json:"at_s"`
	LookupsPerSecond float64 `json:"lookups_per_s"`
	P99              float64 `json:"p99_ms"`
	ChangesPerSecond float64 `json:"changes_per_s"`
	ChangeP99        float64 `json:"change_p99_ms"`
	Errors           int     `json:"errors"`
	ResidentMiB      float64 `json:"resident_mib"`
	FileMiB          float64 `json:"file_mib"`
}

// Rates and latencies are medians over the samples.
type fleetFigures struct {
	Fences           int      `json:"fences"`
	LookupsPerSecond float64  `json:"lookups_per_s"`
	P99              float64  `json:"p99_ms"`
	WorstP99         float64  `json:"worst_p99_ms"`
	ChangesPerSecond float64  `json:"changes_per_s"`
	Errors           int      `json:"errors"`
	PeakMiB          float64  `json:"peak_mib"`
	MemoryGrowth     float64  `json:"memory_last_to_middle_third"`
	FileGrowth       float64  `json:"file_last_to_middle_third"`
	Failed           []string `json:"failed"`
	Samples          []sample `json:"samples"`
}

// place is anywhere in a region of 10 by 10 degrees.
func place(random *rand.Rand) point {
	round := func(v float64) float64 { return math.Round(v*1e6) / 1e6 }
	return point{round(5 + 10*random.Float64()), round(45 + 10*random.Float64())}
}

// appendFence appends a feature of 12 corners and a radius of some 100 m to 1 km, and returns its centre.
// A million of them cover the region about once.
func appendFence(text []byte, id int, random *rand.Rand) ([]byte, point) {
	const corners = 12
	centre, radius := place(random), 0.001+0.009*random.Float64()
	text = fmt.Appendf(text, `{"type":"Feature","id":%d,"properties":{"name":"fence %[1]d"},"geometry":{"type":"Polygon","coordinates":[[`, id)
	for i := range corners + 1 {
		sin, cos := math.Sincos(2 * math.Pi * float64(i%corners) / corners)
		text = strconv.AppendFloat(append(text, '['), centre.x+radius*cos, 'f', 6, 64)
		text = strconv.AppendFloat(append(text, ','), centre.y+radius*sin, 'f', 6, 64)
		text = append(text, "],"...)
	}
	return append(text[:len(text)-1], "]]}}\n"...), centre
}

func (f *fleet) build(ctx context.Context) error {
	log.Printf("building %d fences", f.fences)
	path := filepath.Join(f.folder, "fences.geojsonl")
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	defer os.Remove(path)
	out, random := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 1))
	for id := range f.fences {
		text, _ := appendFence(out.AvailableBuffer(), id, random)
		out.Write(text) // Flush reports any error
	}
	if err := errors.Join(out.Flush(), file.Close()); err != nil {
		return err
	}
	for range mostPoints {
		f.points = append(f.points, place(random))
	}
	return f.plumb(ctx, "build", f.index, path)
}

func (f *fleet) run(ctx context.Context) (figures fleetFigures, err error) {
	if _, err := exec.LookPath("wrk"); err != nil {
		return figures, err
	}
	if err := f.build(ctx); err != nil {
		return figures, err
	}
	s, err := f.start(ctx)
	if err != nil {
		return figures, err
	}
	defer s.kill()
	if _, _, err := f.wrk(ctx, s, "warming the cache", f.locatePaths()); err != nil {
		return figures, err
	}
	samples, err := f.load(ctx, s)
	if err != nil {
		return figures, err
	}
	peak, err := s.memoryMiB("VmHWM")
	if err != nil {
		return figures, err
	}
	s.kill()
	return f.summarize(samples, peak), f.plumb(ctx, "check", f.index)
}

// load keeps the changes going, each at its time on a fixed schedule, and samples the lookups beside them.
func (f *fleet) load(ctx context.Context, s *server) (samples []sample, err error) {
	changing, stop := context.WithCancel(ctx)
	var changers sync.WaitGroup
	defer changers.Wait()
	defer stop()
	var turns atomic.Int64
	began := time.Now()
	change := func(int) error {
		turn := turns.Add(1)
		due := began.Add(time.Duration(turn) * time.Second / time.Duration(f.changesPerSecond))
		time.Sleep(time.Until(due))
		f.move(s, turn, due)
		return nil
	}
	changers.Go(func() { repeat(changing, slices.Repeat([]func(int) error{change}, writers)...) })

	log.Print("   second  lookups/s  p99 ms  changes/s  p99 ms  errors  resident MiB  file MiB")
	for last := began; last.Sub(began) < f.duration; last = time.Now() {
		m, err := f.sample(ctx, s, last)
		if err != nil {
			return nil, err
		}
		m.Seconds = time.Since(began).Seconds()
		log.Printf("%9.0f %10.0f %7.2f %10.1f %7.1f %7d %13.1f %9.1f",
			m.Seconds, m.LookupsPerSecond, m.P99, m.ChangesPerSecond, m.ChangeP99, m.Errors, m.ResidentMiB, m.FileMiB)
		samples = append(samples, m)
	}
	return samples, nil
}

// move puts a fence in a new place, and checks that it is found there. Its latency counts from
// when it was due, so a pause of the server shows in every change that it holds up.
func (f *fleet) move(s *server, turn int64, due time.Time) {
	const stride = 7919 // a prime, so that changes in flight are of different fences
	id := int(turn * stride % int64(f.fences))
	text, centre := appendFence(nil, id, rand.New(rand.NewPCG(2, uint64(turn))))
	_, err := s.call("PUT", "/v1/features/"+strconv.Itoa(id), string(text))
	took := time.Since(due)
	var ids []string
	if err == nil {
		ids, err = s.locate(centre)
	}
	if err == nil && !slices.Contains(ids, strconv.Itoa(id)) {
		err = fmt.Errorf("fence %d was moved, and its centre is in %v", id, ids)
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if err == nil {
		f.latency = append(f.latency, took.Seconds()*1e3)
		return
	}
	f.failed++
	if f.failed == 1 {
		log.Print(err)
	}
}

func (f *fleet) sample(ctx context.Context, s *server, since time.Time) (m sample, err error) {
	m.LookupsPerSecond, m.P99, m.Errors, err = f.runWrk(ctx, s, f.locatePaths())
	if err != nil {
		return m, err
	}
	f.mu.Lock()
	latency := f.latency
	m.Errors += f.failed
	f.latency, f.failed = nil, 0
	f.mu.Unlock()
	m.ChangesPerSecond = float64(len(latency)) / time.Since(since).Seconds()
	if len(latency) > 0 {
		slices.Sort(latency)
		m.ChangeP99 = latency[len(latency)*99/100]
	}
	file, err := os.Stat(f.index)
	if err != nil {
		return m, err
	}
	m.FileMiB = float64(file.Size()) / (1 << 20)
	m.ResidentMiB, err = s.memoryMiB("VmRSS")
	return m, err
}

func (f *fleet) summarize(samples []sample, peakMiB float64) fleetFigures {
	var lookups, p99, changes, resident, file []float64
	figures := fleetFigures{Fences: f.fences, PeakMiB: peakMiB, Samples: samples}
	for _, m := range samples {
		lookups, p99, changes = append(lookups, m.LookupsPerSecond), append(p99, m.P99), append(changes, m.ChangesPerSecond)
		resident, file = append(resident, m.ResidentMiB), append(file, m.FileMiB)
		figures.Errors += m.Errors
	}
	figures.LookupsPerSecond, figures.ChangesPerSecond = median(lookups), median(changes)
	figures.P99, figures.WorstP99 = median(p99), slices.Max(p99)
	figures.MemoryGrowth, figures.FileGrowth = growth(resident), growth(file)
	figures.Failed = failed([]requirement{
		{"errors", figures.Errors == 0},
		{"rate of changes", figures.ChangesPerSecond >= 0.95*float64(f.changesPerSecond)},
		{"memory", peakMiB <= f.allowedMiB()},
		{"level memory", figures.MemoryGrowth <= levelWithin},
		{"level file", figures.FileGrowth <= levelWithin},
	})
	return figures
}

// growth is the peak of the last third of the values over that of the middle third. The first is for warming up.
func growth(values []float64) float64 {
	n := len(values)
	return slices.Max(values[2*n/3:]) / slices.Max(values[n/3:max(2*n/3, n/3+1)])
}
