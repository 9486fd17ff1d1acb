package ingest

import (
	"errors"
	"fmt"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/advice"
)

// A RowNumbersReplaced warns that a file's ids seem only to number its rows, and replaced features all the same.
type RowNumbersReplaced struct {
	File  string
	First plumb.ID // that replaced a feature, or zero if that is not known
}

func (w RowNumbersReplaced) Error() string {
	var first string
	if !w.First.IsZero() {
		first = fmt.Sprintf("starting with id %v, ", w.First)
	}
	return fmt.Sprintf("%s: its ids look like row numbers, and it replaced the features that had the same numbers, %s"+
		"whether or not they are the same things", w.File, first)
}

// A numbering watches one file of a Put for ids that are row numbers. A GeoPackage's keys are. So are
// ids that rise from 0 or 1, as GeoPandas and GDAL write them, if at most half were filtered out.
type numbering struct {
	count, last int64
	irregular   bool // the ids are not integers that rise from 0 or 1

	replaced   plumb.ID // by the first feature that replaced any
	replacedAt int64    // that feature's position in the Put
}

func (n *numbering) add(id plumb.ID) {
	number, isInt := id.Int()
	rises := n.count == 0 && (number == 0 || number == 1) || n.count > 0 && number > n.last
	n.count, n.last, n.irregular = n.count+1, number, n.irregular || !isInt || !rises
}

func (n *numbering) isOfRows() bool { return !n.irregular && n.last <= 2*n.count }

// watchNumbering is told of each feature before it is put. It costs a look-up only while
// the file's ids may be row numbers and none of them has replaced anything.
func (p *putter) watchNumbering(batch *plumb.Batch, id plumb.ID) error {
	if p.maps.options.Reading.IDField != "" { // the user chose them
		return nil
	}
	file, _ := p.maps.inputAt(p.position)
	n := &file.numbering
	n.add(id)
	nothingToReplace := p.before.Features == 0 && file == &p.maps.inputs[0]
	if nothingToReplace || id.IsZero() || !n.replaced.IsZero() || n.irregular && !file.idsAreKeys.Load() {
		return nil
	}
	n.replacedAt = p.position
	return n.noteReplacement(batch, id)
}

// noteReplacement records an id that is about to be put, if a feature has it.
func (n *numbering) noteReplacement(batch *plumb.Batch, id plumb.ID) error {
	_, err := batch.Feature(id)
	if errors.Is(err, plumb.ErrNotFound) {
		return nil
	}
	n.replaced = id
	return err
}

func rowNumbersWarning(file string, first plumb.ID) error {
	return &advice.Fault{Remedy: advice.ChooseIDField, Err: RowNumbersReplaced{file, first}}
}

// warnOfRowNumbers tells only of replacements that were committed.
func (p *putter) warnOfRowNumbers() {
	for i := range p.maps.inputs {
		file := &p.maps.inputs[i]
		n := &file.numbering
		if !n.replaced.IsZero() && n.replacedAt < p.summary.Features && (n.isOfRows() || file.idsAreKeys.Load()) {
			p.maps.warn(rowNumbersWarning(file.Name, n.replaced))
		}
	}
}
