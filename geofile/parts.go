package geofile

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/parts"
)

// openParts opens a folder as one map if it shows itself to be the parts of one table, and the
// user has not chosen one of its files. Any other folder holds layers, and is left alone.
func (m *Map) openParts(path string) (opened bool, err error) {
	folder, err := parts.List(path, slices.Concat(mapExtensions...))
	if err != nil {
		return false, err
	}
	chosen := func(part parts.Part) bool {
		name := filepath.Base(part.Path)
		return m.sink.Layer != "" && (m.sink.Layer == name || m.sink.Layer == stem(name))
	}
	if !folder.Marked || len(folder.Parts) == 0 || slices.ContainsFunc(folder.Parts, chosen) {
		return false, nil
	}
	if warning := folder.LeftOut(); warning != nil {
		m.sink.Warn(warning)
	}
	m.read = func() error {
		var done, total int64
		for _, part := range folder.Parts {
			total += part.Size
		}
		warned := map[string]bool{}
		for _, part := range folder.Parts {
			m.input.setProgress(done, total)
			name, _ := filepath.Rel(path, part.Path) // it lies within
			if err := m.readPart(part, name, warned); err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
			done += part.Size
		}
		return nil
	}
	return true, nil
}

// readPart delivers the features of one part, with its partition's values among their properties.
// A warning that is in warned has been given for an earlier part.
func (m *Map) readPart(part parts.Part, name string, warned map[string]bool) error {
	inner := newMap(m.input.ctx, name, &m.options)
	defer inner.Close()
	inner.sink.Warn = func(warning error) {
		if !warned[warning.Error()] {
			warned[warning.Error()] = true
			m.sink.Warn(fmt.Errorf("%s: %w", name, warning))
		}
	}
	if err := inner.openPath(part.Path); err != nil {
		return err
	}
	m.impliesWGS84 = inner.impliesWGS84
	agreed := "" // the part's system, once it has been held against the map's
	inner.sink.Feature = func(f plumb.Feature) error {
		if inner.sink.CRS != agreed {
			agreed = inner.sink.CRS
			if err := m.sink.SetCRS(agreed); err != nil {
				return err
			}
		}
		m.sink.Key = cmp.Or(m.sink.Key, inner.sink.Key)
		if len(part.Partition) > 0 {
			f.Properties = parts.AppendWith(nil, f.Properties, part.Partition)
		}
		return m.sink.Feature(f)
	}
	return inner.read()
}
