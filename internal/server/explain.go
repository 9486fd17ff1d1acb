package server

import (
	"math"
	"net/http"

	"github.com/plumb/plumb"
)

// maxCellsShown limits the cells whose geometry an explanation holds.
const maxCellsShown = 200

type explanation struct {
	IDs   []plumb.ID `json:"ids"`
	Steps []step     `json:"steps"`
}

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
	found, err := c.source.ix.Explain(point)
	if err != nil {
		return err
	}
	answer, room := explanation{IDs: orEmpty(found.IDs), Steps: []step{}}, maxCellsShown
	for _, s := range found.Steps {
		cells := []testedCell{}
		for _, t := range s.Cells[:min(len(s.Cells), room)] {
			cells = append(cells, testedCell{t.ID, t.Match, t.MinX, t.MaxX, t.Floor, orEmpty(t.Ceiling)})
		}
		room -= len(cells)
		answer.Steps = append(answer.Steps, step{s.Part, s.Depth, ifFinite(s.MinX), ifFinite(s.MaxX), orEmpty(s.Walls), s.Blocks, s.Bytes, len(s.Cells), cells})
	}
	return sendJSON(c, http.StatusOK, answer)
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
