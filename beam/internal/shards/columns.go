package shards

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/beam/internal/store"
	"github.com/plumb/plumb/internal/format/table"
	"github.com/plumb/plumb/internal/join"
	"github.com/plumb/plumb/internal/join/answers"
)

// chooseColumns settles the features' columns once, so that all shards agree on them.
func (fn *writeFn) chooseColumns(ctx context.Context, job Job) error {
	ix, err := store.OpenIndex(ctx, job.Index, job.Locate.Memory)
	if err != nil {
		return err
	}
	defer ix.Close()
	if info := ix.Info(); !job.Pairs {
		names, err := join.ChooseFields(info.Fields, job.Fields)
		if err != nil {
			return err
		}
		idIsField := slices.Contains([]string{"id column", "field id"}, strings.ToLower(info.Origin.IDs))
		for _, name := range names {
			if job.Fields != nil || !idIsField || !strings.EqualFold(name, "id") {
				fn.Fields = append(fn.Fields, table.Column{Name: name, Kind: table.String})
			}
		}
	}
	if job.Format != answers.Parquet {
		return nil
	}
	return fn.findKinds(ctx, ix.Index)
}

// findKinds gives the id and each field a type that holds all its values.
//
// Cost: one reading of the whole catalogue.
func (fn *writeFn) findKinds(ctx context.Context, ix *plumb.Index) error {
	var schema table.Schema
	fn.IDKind = table.Integer
	for id, err := range ix.IDs() {
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if _, isInt := id.Int(); !isInt {
			fn.IDKind = table.String
		}
		if len(fn.Fields) > 0 {
			properties, err := ix.Properties(id)
			if err != nil {
				return err
			}
			schema.Observe(properties)
		}
	}
	for i, field := range fn.Fields {
		fn.Fields[i].Kind = 0
		if at := slices.IndexFunc(schema.Columns, func(c table.Column) bool { return c.Name == field.Name }); at >= 0 {
			fn.Fields[i] = schema.Columns[at]
		}
	}
	return nil
}
