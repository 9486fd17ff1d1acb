// Package advice lets a library say what would mend a fault without saying how to ask for it.
// The library states the facts and attaches a Remedy. Each front end has a Wording, since
// only it knows whether its user has a flag, a parameter or no such choice at all.
//
// A warning is an error that did not stop the work, and is worded in the same way.
package advice

import (
	"errors"
	"fmt"
)

// A Remedy is something that a user may be able to do about a fault.
type Remedy int

const (
	None Remedy = iota

	// For a map.
	NameMapEncoding
	ChooseMapLayer // among those that the fault lists
	NameMapCRS
	CorrectMapCRS // if the one that the map states is false
	ChooseIDField
	ChooseUniqueIDField
	CutAntimeridian
	DoNotCutAntimeridian
	NameRadiusField
	UseLines          // as lines, or make polygons of them
	MeasureInMapUnits // or say what they are

	// For a file of points.
	NamePointsEncoding
	ChoosePointsLayer
	NamePointsCRS
	ReprojectDegrees // the points are longitudes and latitudes, and the map is not
	ReprojectStated  // from the system that the file states
	NameCoordinates
	SwapCoordinates
	CheckCoordinates // their columns, or their system
	StateDecimalMark
	StateNoHeader
	StateQuoting
	StateCellOrder // of latitude and longitude in one cell
	AllowLongerRows
	AllowMoreMovers

	// For output and scratch files.
	WriteRaw       // with no guard against formulas
	WriteJSONLines // which need no header
	ChooseTempDir

	// Remedies is one more than the last Remedy.
	Remedies
)

// A Fault is an error with a Remedy. Its text has the facts alone.
type Fault struct {
	Remedy Remedy
	Err    error
}

func (f *Fault) Error() string { return f.Err.Error() }
func (f *Fault) Unwrap() error { return f.Err }

// Errorf is fmt.Errorf for a Fault.
func Errorf(remedy Remedy, format string, args ...any) error {
	return &Fault{remedy, fmt.Errorf(format, args...)}
}

// RemedyOf returns the remedy of the outermost Fault in err, or None.
func RemedyOf(err error) Remedy {
	if fault, ok := errors.AsType[*Fault](err); ok {
		return fault.Remedy
	}
	return None
}

// A Wording has a front end's advice for each Remedy that its user can apply.
type Wording map[Remedy]string

// Add returns err with its advice after it, or err itself, which may be nil, if there is none.
func (w Wording) Add(err error) error {
	if advice, ok := w[RemedyOf(err)]; ok {
		return Errorf(None, "%w; %s", err, advice) // None, so that it is advised only once
	}
	return err
}
