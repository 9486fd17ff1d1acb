package join

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/crs/reproject"
	"github.com/plumb/plumb/internal/join/points"
)

// A span is some rows of a run, located in one batch.
type span struct {
	run     *points.Run
	from    int           // the first row's place in run
	points  []plumb.Point // in the map's coordinates
	matches plumb.Matches // not filled for Shoot or Within, nor if it is crowded
	// isCrowded says that it is one point, whose matches do not fit.
	isCrowded bool
}

func (s *span) endsRun() bool { return s.from+len(s.points) == len(s.run.Points) }

// locate is the second stage.
func (j *joiner) locate(ctx context.Context, filled <-chan *points.Run, located chan<- *span, empty chan *span) error {
	projector, adviser := projector{joiner: j}, newAdviser(j)
	follower := follower{joiner: j, empty: empty}
	for {
		run, err := follower.next(ctx, filled)
		if err != nil {
			return err
		} else if run == nil {
			break
		}
		began := time.Now()
		all, err := projector.project(ctx, run)
		if err == nil {
			err = adviser.observe(all)
		}
		if err != nil {
			return err
		}
		for from, first := 0, true; first || from < len(all); first = false {
			j.summary.Locating += time.Since(began)
			s, err := receive(ctx, empty)
			if err != nil {
				return err
			}
			began = time.Now()
			s.run, s.from = run, from
			if err := j.fill(s, all[from:]); err != nil {
				return err
			}
			from += len(s.points)
			located <- s
		}
		j.summary.Locating += time.Since(began)
	}
	if ctx.Err() != nil {
		return nil
	}
	projector.finish()
	return adviser.advise()
}

// minOneRoom is the MaxPairs with which a batch of one point for the Smallest never has too many.
const minOneRoom = 16

// fill locates as many of the points as there is room for the matches of. A point may be
// in any number of features, so it halves the span until they fit, and remembers that.
func (j *joiner) fill(s *span, points []plumb.Point) error {
	if s.points, s.isCrowded = points, false; j.opts.Shoot || j.opts.Within != nil {
		return nil
	}
	for {
		s.points = points[:min(len(points), j.spanRows)]
		room := max((j.plan.spanBytes-len(s.points)*batchRowBytes)/matchBytes, 1)
		s.matches.MaxPairs, s.matches.One = room, j.opts.One
		if len(s.points) <= 1 && j.opts.One { // so that it sorts them, however little room there is
			s.matches.MaxPairs = max(room, minOneRoom)
		}
		err := j.ix.LocateBatch(s.points, &s.matches)
		if s.isCrowded = errors.Is(err, plumb.ErrTooManyPairs) && len(s.points) == 1; s.isCrowded {
			return nil
		}
		if errors.Is(err, plumb.ErrTooManyPairs) {
			j.spanRows, j.spansThatFit = len(s.points)/2, 0
			continue
		}
		// One and Where drop matches that did take room, so the pairs alone would tempt it too often.
		j.spansThatFit++
		if len(s.points) == j.spanRows && s.matches.Pairs() < room/3 && j.spansThatFit >= 8 {
			j.spanRows = min(2*j.spanRows, j.plan.run.Rows)
		}
		return err
	}
}

// A projector puts runs into the map's coordinates.
type projector struct {
	*joiner
	ready     bool
	transform *reproject.Transform // nil if the points need none

	// One buffer for each span that may refer to one, and one to fill.
	buffers [1 + spansInFlight][]plumb.Point
	turn    int

	lost, firstLost int64
}

func (p *projector) project(ctx context.Context, run *points.Run) (projected []plumb.Point, err error) {
	if !p.ready {
		if err := p.prepare(ctx); err != nil {
			return nil, err
		}
	}
	if p.transform == nil {
		return run.Points, nil
	}
	p.turn = (p.turn + 1) % len(p.buffers)
	if projected, err = p.transform.Append(ctx, p.buffers[p.turn][:0], run.Points); err != nil {
		return nil, err
	}
	p.buffers[p.turn] = projected
	for i := range projected {
		if math.IsNaN(projected[i][0]) && !math.IsNaN(run.Points[i][0]) {
			if p.lost++; p.lost == 1 {
				p.firstLost = run.First + int64(i)
			}
		}
	}
	return projected, nil
}

func (p *projector) prepare(ctx context.Context) (err error) {
	p.ready = true
	from, to := p.pointsCRS(), p.info.Origin.CRS
	switch {
	case p.opts.PointsCRS == "":
		if !crs.Agree(from, to) {
			p.opts.Warn(advice.Errorf(advice.ReprojectStated, "%s: the points are in %s and the map is in %s",
				p.in.Name(), crs.Name(from), crs.Name(to)))
		}
	case from == "":
		return advice.Errorf(advice.NamePointsCRS, "%s: the file does not state its coordinate system", p.in.Name())
	case to == "":
		return advice.Errorf(advice.NameMapCRS, "the map does not state its coordinate system, so the points cannot be put into it")
	case !crs.Same(from, to):
		p.transform, err = reproject.New(ctx, from, to)
	}
	return err
}

// pointsCRS returns the system of the points as they are read, or "" if nobody has named it.
func (j *joiner) pointsCRS() string {
	if j.opts.PointsCRS == "" || j.opts.PointsCRS == StatedCRS {
		return j.in.CRS()
	}
	return j.opts.PointsCRS
}

func (p *projector) finish() {
	if p.lost > 0 {
		p.opts.Warn(fmt.Errorf("%s: %d of the points cannot be reprojected from %s and match nothing; the first is row %d; x must be east and y north",
			p.in.Name(), p.lost, crs.Name(p.pointsCRS()), p.firstLost))
	}
}
