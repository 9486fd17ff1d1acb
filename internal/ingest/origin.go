package ingest

import (
	"cmp"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/source"
)

// idSourceOf says where later features of an index take their ids from.
func idSourceOf(index plumb.Origin) geofile.IDSource {
	return geofile.IDSource(source.KnownIDs(index.IDs))
}

// originSoFar is the origin of all that has been yielded: the first source of ids and the first
// coordinate system that were met. It fails if the current file's system disagrees with that.
// Only the goroutine that reads may call it.
func (m *Maps) originSoFar() (plumb.Origin, error) {
	origin := m.origin
	if m.current == nil {
		return origin, nil
	}
	system, stated := m.fileSystem()
	if m.current.features.Load() == 0 && !stated {
		return origin, nil
	}
	origin.IDs = cmp.Or(origin.IDs, string(m.reader.IDs()))
	if m.reprojection.takes(system, stated) {
		system, stated = m.reprojection.stored, true
	}
	agree := crs.GuessAgrees
	if stated {
		agree = crs.Agree
	}
	switch {
	case origin.CRS == "":
		origin.CRS, m.crsHolder = system, m.current.Name
	case !agree(system, origin.CRS):
		mixed := &MixedSystemsError{File: m.current.Name, System: system, Holder: m.crsHolder, HolderSystem: origin.CRS}
		return origin, &advice.Fault{Remedy: advice.CorrectMapCRS, Err: mixed}
	case system == "" && crs.Degrees(origin.CRS) && !m.assumed:
		m.warn(AssumedSystem{File: m.current.Name, Holder: m.crsHolder, System: origin.CRS})
		m.assumed = true
	}
	return origin, nil
}

// checkStatedSystem finds a disagreement at a file's first feature, not after its last. A
// system that is only guessed must wait, since any later coordinate may undo the guess.
func (m *Maps) checkStatedSystem() error {
	if _, stated := m.reader.CRS(); !stated {
		return nil
	}
	_, err := m.originSoFar()
	return err
}

// originOfFirstPut is what an empty index learns from its first features. That they
// had no ids is no reason to ignore the ids of later ones.
func originOfFirstPut(index, maps plumb.Origin) plumb.Origin {
	if maps.IDs == string(geofile.Positions) {
		maps.IDs = index.IDs
	}
	return maps
}

// CheckSystem refuses features that state another coordinate system than their index has.
// stated is "" if they state none.
func CheckSystem(stated string, index plumb.Origin) error {
	if crs.Agree(stated, index.CRS) {
		return nil
	}
	return &MixedSystemsError{File: "it", System: stated, Holder: "the index", HolderSystem: index.CRS}
}
