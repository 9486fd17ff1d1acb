package server

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/crs/reproject"
	"github.com/plumb/plumb/internal/join"
)

// A system is what is known of an index's coordinates.
type system struct {
	name      string
	degrees   bool // x and y are known to be longitude and latitude
	projected bool // they are known not to be
}

// system asks the index until it has one: an empty index learns its system from its first features.
func (src *source) system() system {
	if known := src.knownSystem.Load(); known != nil {
		return *known
	}
	name := src.ix.Info().Origin.CRS
	if name == "" {
		return system{}
	}
	known := &system{name, crs.Degrees(name), crs.NotDegrees(name)}
	src.knownSystem.Store(known)
	return *known
}

// project puts longitudes and latitudes on a projected map. A point that has no place there is NaN.
func (src *source) project(ctx context.Context, points ...plumb.Point) ([]plumb.Point, error) {
	projection, err := src.openProjection(ctx)
	if errors.Is(err, reproject.ErrNoPROJ) {
		return nil, refuse(http.StatusBadRequest, "the map is projected, and the server lacks the PROJ that lon and lat then need; give x and y in the map's own coordinates")
	} else if err != nil {
		return nil, err
	}
	return projection.ToMap.Append(nil, points)
}

func (src *source) openProjection(ctx context.Context) (*reproject.Projection, error) {
	src.projecting.Lock()
	defer src.projecting.Unlock()
	var err error
	if src.projection == nil {
		src.projection, err = reproject.NewProjection(ctx, src.system().name)
	}
	return src.projection, err
}

// point reads x and y, or lon and lat, and returns the point in the map's coordinates.
func (c *call) point(p *params) plumb.Point {
	point, inDegrees := p.point()
	if p.err != nil || inDegrees == 0 && math.Abs(point[1]) <= 90 {
		return point
	}
	system := c.source.system()
	switch {
	case math.Abs(point[1]) > 90 && math.Abs(point[1]) <= 180 && math.Abs(point[0]) <= 90 && (system.degrees || inDegrees > 0):
		c.warn(errors.New("the latitude is beyond 90, so the coordinates look swapped: x is longitude, and y latitude"))
	case math.Abs(point[1]) > 90 && system.degrees:
		c.warn(errors.New("the map is in degrees and the point is not"))
	}
	if !system.projected || inDegrees == 0 {
		return point
	}
	if inDegrees == 1 {
		p.fail("the map is projected, so give either x and y, or lon and lat")
		return point
	}
	moved, err := c.source.project(c.request.Context(), point)
	if p.err = err; err != nil {
		return point
	}
	if math.IsNaN(moved[0][0]) {
		c.warn(fmt.Errorf("the point has no place in %s, and matches nothing", crs.Name(system.name)))
	}
	return moved[0]
}

// mostProjectedBytes limits the body of /v1/project, which is held whole.
const mostProjectedBytes = 1 << 20

// projectPoints answers a JSON list of longitudes and latitudes with their places on the map.
func projectPoints(c *call) error {
	return c.withBody(min(mostProjectedBytes, c.server.config.MaxBody), func(text []byte) (err error) {
		var pairs [][]float64
		malformed := json.Unmarshal(text, &pairs) != nil
		points := make([]plumb.Point, len(pairs))
		for i, pair := range pairs {
			malformed = malformed || len(pair) != 2
			copy(points[i][:], pair)
		}
		if malformed {
			return refuse(http.StatusBadRequest, "the body must be a JSON list of pairs, such as [[4.89,52.37]]")
		}
		if c.source.system().projected {
			if points, err = c.source.project(c.request.Context(), points...); err != nil {
				return err
			}
		}
		places := make([]*plumb.Point, len(points))
		for i := range points {
			if !math.IsNaN(points[i][0]) {
				places[i] = &points[i]
			}
		}
		return sendJSON(c, http.StatusOK, places)
	})
}

// checkPointsSystem finds, before the body is read, whether the points can be reprojected. Only a
// code is taken from a client, since a definition can make PROJ open files.
func (c *call) checkPointsSystem(from string) error {
	to := c.source.system().name
	switch {
	case from == "":
		return nil
	case from == join.StatedCRS || crs.Code(from) != from:
		return refuse(http.StatusBadRequest, "points-crs must be a code, such as EPSG:4326")
	case to == "":
		return refuse(http.StatusBadRequest, "points-crs: the map does not state its coordinate system, so the points cannot be put into it")
	case crs.Same(from, to):
		return nil
	}
	if _, err := reproject.New(c.request.Context(), from, to); err != nil {
		return badRequest(fmt.Errorf("points-crs: %w", err))
	}
	return nil
}
