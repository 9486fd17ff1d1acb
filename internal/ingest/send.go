package ingest

import (
	"context"
	"io"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
	"github.com/plumb/plumb/internal/storage/scratch"
)

// A Writer is another process, which makes changes to an index for this one.
type Writer interface {
	// Put makes one change of GeoJSON features with commas between, which are in a system that may
	// be "". It returns the id of each, in order.
	Put(ctx context.Context, features *io.SectionReader, system string) (plumb.Changes, []plumb.ID, error)
	Feature(ctx context.Context, id plumb.ID) (plumb.Feature, error)
}

// A sender is the state of one Send.
type sender struct {
	maps  *Maps
	to    Writer
	given givenIDs

	// The change that is being gathered.
	text         *scratch.Spool
	count, moved int64
	unnamed      []int64 // the places of the features with no id, in runs: the first, then the one after the last
	line         []byte
}

// Send is Put for an index that a Writer holds, and that index describes. Each change waits
// in a scratch file until it is whole, so a fault in a map sends nothing of it.
func (m *Maps) Send(ctx context.Context, to Writer, index plumb.Info, opts PutOptions) (summary PutSummary, _ error) {
	m.beginPut(index, opts)
	s := &sender{maps: m, to: to}
	var warnings []error
	defer func() { // once the reader has stopped
		for _, warning := range warnings {
			m.warn(warning)
		}
	}()
	queue := startQueue(ctx, m, opts.Batch, opts.Memory/2)
	defer queue.stop()
	var ids numbering
	for last := false; !last; {
		did, end, err := s.sendChange(ctx, queue, &ids, int(opts.Memory/8))
		if err != nil || s.count == 0 {
			return summary, err
		}
		summary.Features += s.count - s.moved
		summary.Added += did.Added
		summary.Replaced += did.Replaced - s.moved
		warnings = nil
		if in := &m.inputs[0]; summary.Replaced > 0 && m.options.Reading.IDField == "" && (ids.isOfRows() || in.idsAreKeys.Load()) {
			warnings = []error{rowNumbersWarning(in.Name, plumb.ID{})}
		}
		if opts.Committed != nil {
			if err := opts.Committed(summary.Features); err != nil {
				return summary, err
			}
		}
		last = end.last
	}
	return summary, nil
}

func (s *sender) sendChange(ctx context.Context, queue *featureQueue, ids *numbering, memory int) (did plumb.Changes, end chunk, err error) {
	s.text, s.count, s.moved, s.unnamed = scratch.NewSpool(s.maps.options.Reading.TempDir, memory), 0, 0, nil
	defer s.text.Close()
	for !end.endsBatch {
		if end, err = queue.take(); err != nil {
			return did, end, err
		}
		for _, f := range end.features {
			ids.add(f.ID)
			if err := s.moveAside(ctx, f.ID); err != nil {
				return did, end, err
			}
			s.add(f)
		}
	}
	if err := s.text.Err(); err != nil || s.count == 0 {
		return did, end, err
	}
	did, put, err := s.to.Put(ctx, io.NewSectionReader(s.text, 0, s.text.Size()), end.origin.CRS)
	for i := 0; err == nil && int64(len(put)) == s.count && i < len(s.unnamed); i += 2 {
		for _, id := range put[s.unnamed[i]:s.unnamed[i+1]] {
			s.given.add(id)
		}
	}
	return did, end, err
}

func (s *sender) add(f plumb.Feature) {
	s.line = s.line[:0]
	if s.count > 0 {
		s.line = append(s.line, ",\n"...)
	}
	s.line = geofile.AppendFeature(s.line, f)
	s.text.Add(s.line)
	switch n := len(s.unnamed); {
	case !f.ID.IsZero():
	case n > 0 && s.unnamed[n-1] == s.count:
		s.unnamed[n-1]++
	default:
		s.unnamed = append(s.unnamed, s.count, s.count+1)
	}
	s.count++
}

// moveAside is that of a putter.
func (s *sender) moveAside(ctx context.Context, id plumb.ID) error {
	if !s.given.release(id) {
		return nil
	}
	earlier, err := s.to.Feature(ctx, id)
	if err == nil {
		s.moved++
		s.add(plumb.Feature{Geometry: earlier.Geometry, Properties: earlier.Properties})
	}
	return err
}
