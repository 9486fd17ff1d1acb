package plumb

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/geom/cell"
	"github.com/plumb/plumb/internal/geom/cut"
	"github.com/plumb/plumb/internal/index/catalog"
	"github.com/plumb/plumb/internal/index/engine"
	"github.com/plumb/plumb/internal/storage/pager"
)

// The catalogue has two records for a feature. Its label is its area, then its properties.
// Its geometry is the record that package cut writes.

const areaSize = 8

func appendLabel(dst []byte, area float64, properties []byte) []byte {
	// The last bits depend on how the feature was cut, and must not decide between equals.
	const noise = 1<<18 - 1
	if !(area <= math.MaxFloat64) {
		area = math.Inf(1)
	}
	bits := (math.Float64bits(max(area, 0)) + noise/2) &^ noise
	return append(binary.LittleEndian.AppendUint64(dst, bits), properties...)
}

func parseLabel(id ID, label []byte) (area float64, properties []byte, err error) {
	if len(label) < areaSize {
		return 0, nil, damagedFeature(id, "its properties are malformed")
	}
	if len(label) > areaSize {
		properties = label[areaSize:]
	}
	return math.Float64frombits(binary.LittleEndian.Uint64(label)), properties, nil
}

func damagedFeature(id ID, cause string) error {
	return pager.Damaged(fmt.Sprintf("feature %.80s: %s", id, cause))
}

// A preparer turns features into cells and records. The zero value is ready.
type preparer struct {
	cutter          cut.Cutter
	names           fields.Scanner
	label, geometry []byte // of the last feature
}

// prepare checks a feature, passes its cells to emit, and adds it to facts, all but its
// property names. An error leaves facts alone, but some cells may have been emitted.
func (p *preparer) prepare(f *Feature, id ID, facts *engine.Facts, emit func(cell.Cell)) (err error) {
	switch {
	case len(id.text) > base.MaxIDBytes:
		return fmt.Errorf("its id has %d bytes, and the limit is %d", len(id.text), base.MaxIDBytes)
	case len(f.Properties) > base.MaxPropertiesBytes:
		return fmt.Errorf("its properties have %d bytes, and the limit is %d", len(f.Properties), base.MaxPropertiesBytes)
	}
	if err := p.names.Scan(f.Properties); err != nil {
		return err
	}
	if int64(cap(p.geometry)+cap(p.label)) > max(p.cutter.Keep/4, 1<<20) {
		p.geometry, p.label = nil, nil
	}
	var summary cut.Summary
	if p.geometry, summary, err = p.cutter.Cut(p.geometry[:0], f.Geometry, id.owner(), emit); err != nil {
		return err
	}
	p.label = appendLabel(p.label[:0], summary.Area, f.Properties)
	added := engine.Facts{Features: 1, Vertices: summary.Vertices, Cells: summary.Cells, Box: summary.Box}
	if id.isInt && id.n < math.MaxInt64 {
		added.NextID = id.n + 1
	}
	addFacts(facts, &added)
	return nil
}

func addFacts(to, more *engine.Facts) {
	to.Features, to.Vertices, to.Cells = to.Features+more.Features, to.Vertices+more.Vertices, to.Cells+more.Cells
	to.NextID, to.Steps = max(to.NextID, more.NextID), to.Steps || more.Steps
	to.Box = orb.Bound{
		Min: Point{min(to.Box.Min[0], more.Box.Min[0]), min(to.Box.Min[1], more.Box.Min[1])},
		Max: Point{max(to.Box.Max[0], more.Box.Max[0]), max(to.Box.Max[1], more.Box.Max[1])},
	}
}

// records returns those of the last feature, which are valid until the next.
func (p *preparer) records(id ID) [2]catalog.Record {
	owner := id.owner()
	return [2]catalog.Record{
		{Key: catalog.NewKey(catalog.Properties, owner), Value: p.label},
		{Key: catalog.NewKey(catalog.Geometry, owner), Value: p.geometry},
	}
}
