package shard

import (
	"errors"
	"flag"

	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/join"
	"github.com/plumb/plumb/internal/join/answers"
)

// Options says how to read shards and how to write them. Each field is the flag of plumb locate
// that has its name. The zero value writes CSV, with every property.
type Options struct {
	// X and Y name the coordinates' columns, or number them from 1.
	X, Y string
	// Format is csv, tsv, jsonl, json, geojson, geojsonl, parquet, fgb or gpkg.
	Format string
	// Pairs writes row numbers and ids alone, and nothing for a row with no match.
	Pairs bool
	// Fields are the properties to write: all if it is nil, none if it is empty.
	Fields []string
	// Raw turns off the guard against formulas in CSV.
	Raw bool

	_ [0]func() // not comparable, so that a later release may add any field
}

// AddFlags adds a flag for each option.
func (o *Options) AddFlags(flags *flag.FlagSet) {
	flags.StringVar(&o.X, "x", "", "`COLUMN` of x or longitude: its name, or its number from 1")
	flags.StringVar(&o.Y, "y", "", "`COLUMN` of y or latitude")
	flags.Func("format", "write this `FORMAT`: csv (the default), tsv, jsonl, json, geojson, geojsonl, parquet, fgb or gpkg", func(name string) error {
		o.Format = name
		_, err := parseFormat(name)
		return err
	})
	flags.BoolVar(&o.Pairs, "pairs", false, "write only row numbers and ids, one line a match")
	flags.Func("fields", "write only the properties in this `LIST`, such as name,code", func(list string) error {
		var q join.Query
		err := q.Set("fields", list)
		o.Fields = q.Fields
		return err
	})
	flags.BoolVar(&o.Raw, "raw", false, "leave cells that a spreadsheet would run as formulas as they are")
}

// Check finds what is wrong with the options whatever the index. [NewPlan] does that too.
func (o *Options) Check() error {
	_, err := o.forJoin()
	return err
}

func (o *Options) forJoin() (opts join.Options, err error) {
	opts = join.Options{Pairs: o.Pairs, Fields: o.Fields, Raw: o.Raw}
	if o.Format != "" {
		opts.Format, err = parseFormat(o.Format)
	}
	if err != nil {
		return opts, err
	}
	return opts, opts.Check()
}

func parseFormat(name string) (answers.Format, error) {
	format, err := answers.ParseFormat(name)
	if format == answers.Table {
		return 0, errors.New("a table is for a terminal")
	}
	return format, err
}

// ParseSize reads a number of bytes as plumb's --memory does: 512MiB, 2G or 4096.
func ParseSize(text string) (int64, error) {
	var size decimal.Size
	err := size.Set(text)
	return int64(size), err
}
