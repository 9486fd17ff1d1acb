package points

import "github.com/plumb/plumb/internal/format/table"

// These are package table's names for the columns that a Reader describes.
type (
	Kind   = table.Kind
	Column = table.Column
	Schema = table.Schema
)

// The kinds of column.
const (
	Null  Kind = 0
	Int        = table.Integer
	Float      = table.Real
	Text       = table.String
)
