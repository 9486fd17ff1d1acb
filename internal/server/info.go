package server

import (
	"net/http"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/crs"
)

// Facts is a plumb.Info as JSON.
type Facts struct {
	Features      int64       `json:"features"`
	Vertices      int64       `json:"vertices"`
	Cells         int64       `json:"cells"`
	Bounds        *[4]float64 `json:"bounds"` // null if there are no vertices
	Fields        []string    `json:"fields"`
	CRS           string      `json:"crs"`
	SourceCRS     string      `json:"source_crs,omitempty"`
	IDs           string      `json:"ids"`
	Disjoint      bool        `json:"disjoint"`
	FormatVersion int         `json:"format_version"`
	FileBytes     int64       `json:"file_bytes"`
	BlockSize     int         `json:"block_size"`
	Epsilon       float64     `json:"epsilon"`
	Height        int         `json:"height"`
	FanOut        int         `json:"fan_out"`
}

// FactsOf converts an Info.
func FactsOf(info plumb.Info) Facts {
	facts := Facts{
		Features: info.Features, Vertices: info.Vertices, Cells: info.Cells, Fields: append([]string{}, info.Fields...),
		CRS: info.Origin.CRS, SourceCRS: info.SourceCRS, IDs: info.Origin.IDs, Disjoint: info.Disjoint, FormatVersion: info.FormatVersion,
		FileBytes: info.FileBytes, BlockSize: info.BlockSize, Epsilon: info.Epsilon, Height: info.Height, FanOut: info.FanOut,
	}
	if b := info.Bounds; info.Vertices > 0 {
		facts.Bounds = &[4]float64{b.Min[0], b.Min[1], b.Max[0], b.Max[1]}
	}
	return facts
}

// Info returns what a client needs to prepare features for the index.
func (f Facts) Info() plumb.Info {
	info := plumb.Info{Features: f.Features, Vertices: f.Vertices, Fields: f.Fields, SourceCRS: f.SourceCRS, Origin: plumb.Origin{CRS: f.CRS, IDs: f.IDs}}
	if b := f.Bounds; b != nil {
		info.Bounds.Min, info.Bounds.Max = plumb.Point{b[0], b[1]}, plumb.Point{b[2], b[3]}
	}
	return info
}

type serviceFacts struct {
	Name string `json:"name"`
	Facts
	CRSName   string `json:"crs_name"`
	Degrees   bool   `json:"degrees"`
	Projected bool   `json:"projected"`
	Writable  bool   `json:"writable"`
	Revision  string `json:"revision"`
}

func info(c *call) error {
	system := c.source.system()
	facts := serviceFacts{Name: c.server.config.Name, Revision: c.source.revision(), Degrees: system.degrees, Projected: system.projected, Writable: c.server.config.Write}
	if facts.Facts = FactsOf(c.source.ix.Info()); facts.CRS != "" {
		facts.CRSName = crs.Name(facts.CRS)
	}
	return sendJSON(c, http.StatusOK, facts)
}

var healthy = []byte(`{"status":"ok"}` + "\n")

func health(c *call) error { return c.send(http.StatusOK, jsonType, healthy) }
