package server

import (
	"encoding/json"
	"math"

	"github.com/plumb/plumb"
)

// maxCellsShown limits the cells whose geometry an explanation holds.
const maxCellsShown = 200

type step struct {
	Part   string       `json:"part"`
	Depth  int          `json:"depth"`
	MinX   *float64     `json:"min_x"` // null where the slab has no end
	MaxX   *float64     `json:"max_x"`
	Walls  []float64    `json:"walls"`
	Blocks int          `json:"blocks"`
	Bytes  int64        `json:"bytes"`
	Tested int          `json:"tested"`
	Cells  []testedCell `json:"cells"`
}

type testedCell struct {
	ID      plumb.ID      `json:"id"`
	Match   bool          `json:"match"`
	MinX    float64       `json:"min_x"`
	MaxX    float64       `json:"max_x"`
	Floor   []plumb.Point `json:"floor"`
	Ceiling []plumb.Point `json:"ceiling"`
}

func explain(c *call) error {
	p := c.params()
	point := c.point(&p)
	if p.err != nil {
		return p.err
	}
	ix, err := c.state()
	if err != nil {
		return err
	}
	steps, err := describeSteps(ix, point)
	if err != nil {
		return err
	}
	text, separator := append(c.text, `{"ids":[`...), ""
	for id, err := range ix.LocateSeq(point) {
		if err == nil {
			text, err = c.passOn(appendID(append(text, separator...), id))
		}
		if separator = ","; err != nil {
			return err
		}
	}
	return c.endJSON(append(append(append(text, `],"steps":`...), steps...), "}\n"...))
}

func describeSteps(ix *plumb.Index, point plumb.Point) (json.RawMessage, error) {
	found, err := ix.ExplainSteps(point, maxCellsShown)
	if err != nil {
		return nil, err
	}
	steps := []step{}
	for _, s := range found {
		cells := []testedCell{}
		for _, t := range s.Cells {
			cells = append(cells, testedCell{t.ID, t.Match, t.MinX, t.MaxX, t.Floor, orEmpty(t.Ceiling)})
		}
		steps = append(steps, step{s.Part, s.Depth, ifFinite(s.MinX), ifFinite(s.MaxX), orEmpty(s.Walls), s.Blocks, s.Bytes, s.Tested, cells})
	}
	return json.Marshal(steps)
}

// orEmpty makes JSON's [] of a nil list.
func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}

func ifFinite(x float64) *float64 {
	if math.IsInf(x, 0) {
		return nil
	}
	return &x
}
