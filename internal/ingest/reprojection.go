package ingest

import (
	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/source"
)

// A reprojection says which features must be moved into the system that an index stores.
// The zero value moves none.
type reprojection struct {
	stored string
	// source is the one other system that an existing index takes. A build leaves it empty, and takes any.
	source string
}

func reprojectionOf(index *plumb.Info) reprojection {
	if index.SourceCRS == "" {
		return reprojection{}
	}
	return reprojection{stored: index.Origin.CRS, source: index.SourceCRS}
}

// takes reports whether the features of a file with this system will end up in the stored one.
func (r reprojection) takes(system string, stated bool) bool {
	return r.stored != "" && (r.source == "" || !stated || crs.Same(system, r.source))
}

// systemOf returns the system of features for which takes holds. If their file states none, system is
// its guess or empty, and inDegrees says whether their coordinates could be degrees.
func (r reprojection) systemOf(system string, stated, inDegrees bool) (string, error) {
	switch {
	case stated, r.source == "" && system != "":
		return system, nil
	case r.source == "":
		return "", advice.Errorf(advice.NameMapCRS, "the map does not state its coordinate system, so it cannot be reprojected")
	}
	sourceFits, storedFits := crs.Degrees(r.source) == inDegrees, crs.Degrees(r.stored) == inDegrees
	if sourceFits && storedFits && system != "" {
		sourceFits, storedFits = crs.Same(system, r.source), crs.Same(system, r.stored)
	}
	switch {
	case sourceFits && !storedFits:
		return r.source, nil
	case storedFits && !sourceFits:
		return r.stored, nil
	}
	return "", advice.Errorf(advice.NameMapCRS, "it does not state its coordinate system, and its coordinates do not show whether that is %s, "+
		"which the index stores, or %s, which the index was reprojected from", crs.Name(r.stored), crs.Name(r.source))
}

// A systemFinder applies a reprojection's rule to one file or body, all of which must be in one system.
type systemFinder struct {
	reprojection
	found string // empty until a feature has had a vertex, and if the reprojection does not take the file

	last struct { // what found was last worked out from
		system            string
		stated, inDegrees bool
		valid             bool
	}
}

// observe takes the next geometry, and what its file says by now.
func (s *systemFinder) observe(geometry orb.Geometry, system string, stated bool) error {
	if s.stored == "" {
		return nil
	}
	inDegrees := s.last.inDegrees
	if !stated || !s.last.valid {
		box, hasPoints := source.BoundOf(geometry)
		if !hasPoints {
			return nil
		}
		inDegrees = fitsDegrees(box)
	}
	if s.last.valid && system == s.last.system && stated == s.last.stated && inDegrees == s.last.inDegrees {
		return nil
	}
	var found string
	if s.takes(system, stated) {
		var err error
		if found, err = s.systemOf(system, stated, inDegrees); err != nil {
			return err
		}
	}
	if s.last.valid && !crs.Same(found, s.found) {
		return advice.Errorf(advice.NameMapCRS, "its first features were taken to be in %s, and it turns out not to be", crs.Name(s.found))
	}
	s.found = found
	s.last.system, s.last.stated, s.last.inDegrees, s.last.valid = system, stated, inDegrees, true
	return nil
}

// mustMove reports whether the features are in another system than the stored one.
func (s *systemFinder) mustMove() bool { return s.found != "" && !crs.Same(s.found, s.stored) }
