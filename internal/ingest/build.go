package ingest

import (
	"cmp"
	"context"
	"errors"
	"iter"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/source"
)

// A Builder calls plumb.Build with the front end's path and options. origin is for
// BuildOptions.Origin, and is final once the features have ended.
type Builder func(features iter.Seq2[plumb.Feature, error], origin *plumb.Origin) error

// Build makes a new index of the maps, and returns the number of its features.
//
// No feature is dropped for having the id of another. If the user named the field of ids, that
// is a [*DuplicateIDError]. If plumb chose it, Build warns and calls build a second time, with
// positions as ids; for that case it keeps a scratch copy of each stream.
func (m *Maps) Build(ctx context.Context, build Builder) (features int64, err error) {
	idsChosen := m.options.Reading.IDField == ""
	m.copyStreams = idsChosen || m.options.Radius != ""
	err = m.buildOnce(ctx, build)
	if m.noGuess && err != nil { // so its circles are made anew, in map units
		err = m.buildOnce(ctx, build)
	}
	if found, ok := errors.AsType[*plumb.DuplicateIDError](err); ok {
		duplicate := &DuplicateIDError{ID: found.ID, First: m.place(found.First), Second: m.place(found.Second)}
		if !idsChosen {
			return 0, &advice.Fault{Remedy: advice.ChooseUniqueIDField, Err: duplicate}
		}
		m.warn(&advice.Fault{Remedy: advice.ChooseIDField, Err: PositionsUsed{duplicate}})
		m.ids, m.rereading = geofile.Positions, true
		err = m.buildOnce(ctx, build)
	}
	return m.count(), m.placeRefusal(err)
}

// SourceCRS is for BuildOptions.SourceCRS, and is final once the features have ended.
func (m *Maps) SourceCRS() *string { return &m.sourceCRS }

func (m *Maps) buildOnce(ctx context.Context, build Builder) error {
	m.origin, m.reprojection = plumb.Origin{CRS: m.options.ToCRS}, reprojection{stored: m.options.ToCRS}
	if len(m.inputs) == 0 { // an empty index keeps the options for its first put
		m.origin = plumb.Origin{CRS: cmp.Or(m.options.ToCRS, m.options.CRS), IDs: source.IDsFromField(m.options.Reading.IDField)}
	}
	if m.options.ToCRS != "" && !crs.Agree(m.options.CRS, m.options.ToCRS) {
		m.sourceCRS = m.options.CRS
	}
	return build(m.features(ctx), &m.origin)
}
