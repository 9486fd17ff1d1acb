package geoparquet

import (
	"encoding/json"
	"fmt"
)

// Signature is equal for two tables whose rows can be copied into one file: their columns
// have the same names, order and types, and any geometry the same system.
func (t *Table) Signature() []byte {
	signature := []byte{}
	for _, e := range t.root.appendDescendants(nil) {
		signature = append(signature, e.encoded...)
	}
	for _, c := range t.root.children {
		described := t.geo.Columns[c.name]
		signature = fmt.Appendf(signature, "%q%q%q%q", described.Encoding, described.CRS, described.CRSText, described.Edges)
	}
	return signature
}

// StandForMany forgets the bounds and geometry types that the metadata states, so that it
// holds for the rows of all tables with the same Signature.
func (t *Table) StandForMany() {
	var geo map[string]json.RawMessage
	var columns map[string]map[string]json.RawMessage
	if json.Unmarshal([]byte(t.metadata[geoKey]), &geo) != nil || json.Unmarshal(geo["columns"], &columns) != nil {
		return
	}
	for _, column := range columns {
		if column != nil {
			delete(column, "bbox")
			column["geometry_types"] = json.RawMessage("[]")
		}
	}
	geo["columns"], _ = json.Marshal(columns) // what was just read cannot fail
	text, _ := json.Marshal(geo)
	t.metadata[geoKey] = string(text)
}
