//go:build linux

package main

import (
	"context"
	"fmt"
	"math"
	"os"

	"github.com/plumb/plumb/bench/datasets"
)

// An experiment measures plumb against itself.
type experiment struct {
	name    string
	measure func(*subject, context.Context) ([]ratio, error)
	ownMap  string // if it makes one, in place of the dataset
}

func experimentName(e experiment) string { return e.name }

// experiments end with the one that uses up the tenfold index.
var experiments = []experiment{
	{name: "threads", measure: (*subject).threads},
	{name: "writer", measure: (*subject).writer},
	{name: "memory", measure: (*subject).memory},
	{name: "shoot", measure: (*subject).shoot, ownMap: "contours"},
	{name: "start", measure: (*subject).start},
	{name: "output", measure: (*subject).output},
	{name: "questions", measure: (*subject).questions},
	{name: "track", measure: (*subject).track},
	{name: "updates", measure: (*subject).updates},
	{name: "sqlite", measure: (*subject).sqlite},
	{name: "growth", measure: (*subject).growth},
	{name: "pause", measure: (*subject).pause},
	{name: "scale", measure: (*subject).scale},
	{name: "pause10", measure: (*subject).pauseTenfold},
}

// A ratio is two measurements of one run, the first to be divided by the second.
type ratio struct {
	What   string  `json:"what"`
	Unit   string  `json:"unit"`
	First  samples `json:"first"`
	Second samples `json:"second"`
}

func (r ratio) cells() []string {
	quotient := "none"
	if r.Second.median() > 0 {
		quotient = fmt.Sprintf("%.2f", r.First.median()/r.Second.median())
	}
	return []string{r.What, r.First.String() + " " + r.Unit, r.Second.String() + " " + r.Unit, quotient}
}

type ratioSet struct {
	Run     string  `json:"run"`
	Dataset string  `json:"dataset"`
	Ratios  []ratio `json:"ratios"`
}

// A built is a map, its points and its index.
type built struct {
	source, points, index string
	build                 usage
}

// A subject is a dataset and its index, which experiments leave unchanged. It keeps what
// several of them need, from when the first asks for it.
type subject struct {
	bench
	indexInfo
	built
	dataset datasets.Dataset

	tenfold      *built
	replaced     *replaced
	inSmallCache passes
}

func (b bench) newSubject(ctx context.Context, d datasets.Dataset) (s *subject, err error) {
	s = &subject{bench: b, dataset: d, built: built{source: d.Map(b.data), points: d.Points(b.data), index: b.path("subject.plumb")}}
	if s.build, err = b.plumb(ctx, "build", s.index, s.source, "--memory", *jobMemory); err != nil {
		return nil, err
	}
	s.indexInfo, err = b.info(ctx, s.index)
	return s, err
}

// copyIndex returns the path of a new copy of the index.
func (s *subject) copyIndex(ctx context.Context, name string) (string, error) {
	_, err := s.plumb(ctx, "backup", s.index, s.path(name))
	return s.path(name), err
}

const copies = 10

// step is the distance in x from each copy of the map to the next.
func (s *subject) step() float64 { return math.Ceil(s.Bounds[2] - s.Bounds[0]) }

// tenCopies returns the index of ten copies of the map, side by side, with the points dealt among them.
func (s *subject) tenCopies(ctx context.Context) (_ *built, err error) {
	if s.tenfold != nil {
		return s.tenfold, nil
	}
	ten := &built{source: s.path("copies.geojsonl"), points: s.path("copies.csv"), index: s.path("copies.plumb")}
	defer os.Remove(ten.source)
	if err := writeCopies(ten.source, s.source, s.Features, copies, s.step()); err != nil {
		return nil, err
	}
	if err := dealPoints(ten.points, s.points, copies, s.step()); err != nil {
		return nil, err
	}
	if ten.build, err = s.plumb(ctx, "build", ten.index, ten.source, "--memory", *jobMemory); err != nil {
		return nil, err
	}
	s.tenfold = ten
	return ten, nil
}

// againstBuilt sets the time and the reads of single lookups in a small cache against those of the subject's own index.
func (s *subject) againstBuilt(ctx context.Context, what, index, points string) (_ []ratio, err error) {
	measure := func(index, points string) (passes, error) {
		l, err := s.singles(ctx, index, points, smallRows, 0, smallMemoryFlag)
		return l.passes, err
	}
	if s.inSmallCache == nil {
		if s.inSmallCache, err = measure(s.index, s.points); err != nil {
			return nil, err
		}
	}
	other, err := measure(index, points)
	where := fmt.Sprintf(" in %d MiB: %s", smallMemory>>20, what)
	return []ratio{
		{"Single" + where, "ns", other.processorNS(), s.inSmallCache.processorNS()},
		{"Read by a single" + where, "KB", other.readBytes().times(1e-3), s.inSmallCache.readBytes().times(1e-3)},
	}, err
}
